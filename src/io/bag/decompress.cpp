#include "io/bag/decompress.hpp"

#include <bzlib.h>
#include <fmt/format.h>
#include <lz4frame.h>
#include <zstd.h>

#include <new>
#include <utility>

#include "io/damage.hpp"
#include "io/limits.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

class Bz2Decompressor : public Decompressor {
 public:
  Bz2Decompressor() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  Bz2Decompressor(const Bz2Decompressor&) = delete;
  Bz2Decompressor& operator=(const Bz2Decompressor&) = delete;
  ~Bz2Decompressor() override { BZ2_bzDecompressEnd(&stream_); }

  std::size_t step(std::string_view& input, std::span<char> output) override {
    if (status_ == BZ_STREAM_END) return 0;
    stream_.next_in = const_cast<char*>(input.data());
    stream_.avail_in = static_cast<unsigned>(input.size());
    stream_.next_out = output.data();
    stream_.avail_out = static_cast<unsigned>(output.size());
    status_ = BZ2_bzDecompress(&stream_);
    if (status_ < 0) throw DamageError("its bz2 data is corrupt");
    input.remove_prefix(input.size() - stream_.avail_in);
    return output.size() - stream_.avail_out;
  }

 private:
  bz_stream stream_ = {};
  int status_ = BZ_OK;
};

class Lz4Decompressor : public Decompressor {
 public:
  Lz4Decompressor() {
    LZ4F_dctx* context = nullptr;
    LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
    if (context == nullptr) throw std::bad_alloc();
    context_.reset(context);
  }

  std::size_t step(std::string_view& input, std::span<char> output) override {
    std::size_t taken = input.size();
    std::size_t written = output.size();
    const std::size_t status =
        LZ4F_decompress(context_.get(), output.data(), &written, input.data(), &taken, nullptr);
    if (LZ4F_isError(status) != 0) throw DamageError("its lz4 data is corrupt");
    input.remove_prefix(taken);
    return written;
  }

 private:
  std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context_ = {
      nullptr, LZ4F_freeDecompressionContext};
};

class ZstdDecompressor : public Decompressor {
 public:
  ZstdDecompressor() {
    if (!context_) throw std::bad_alloc();
  }

  std::size_t step(std::string_view& input, std::span<char> output) override {
    ZSTD_inBuffer in = {input.data(), input.size(), 0};
    ZSTD_outBuffer out = {output.data(), output.size(), 0};
    if (ZSTD_isError(ZSTD_decompressStream(context_.get(), &out, &in)) != 0) {
      throw DamageError("its zstd data is corrupt");
    }
    input.remove_prefix(in.pos);
    return out.pos;
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_ = {ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
};

/// `next_piece()` gives the input's `input_size` bytes piece by piece, and then nothing.
template <class NextPiece>
std::string decompress_pieces(std::string_view method, std::size_t input_size, NextPiece next_piece,
                              std::size_t most_bytes) {
  const std::unique_ptr<Decompressor> decompressor = make_decompressor(method);
  const std::size_t first_guess = std::min(4 * input_size, 16 * kMiB) + 4096;
  std::string output;
  std::size_t size = 0;
  std::string_view input;
  for (bool moving = true; moving;) {
    // One spare byte shows an excess.
    if (size == output.size()) {
      output.resize(std::min(std::max(2 * size, first_guess), most_bytes + 1));
    }
    if (input.empty()) input = next_piece();
    const std::size_t left = input.size();
    const std::size_t written = decompressor->step(input, std::span(output).subspan(size));
    size += written;
    if (size > most_bytes) {
      throw DamageError(fmt::format("it unpacks to more than its limit of {} bytes", most_bytes));
    }
    moving = written > 0 || input.size() < left;
  }
  output.resize(size);
  return output;
}

}  // namespace

std::unique_ptr<Decompressor> make_decompressor(std::string_view method) {
  if (method == "bz2") return std::make_unique<Bz2Decompressor>();
  if (method == "lz4") return std::make_unique<Lz4Decompressor>();
  if (method == "zstd") return std::make_unique<ZstdDecompressor>();
  throw InputError(
      fmt::format("the compression '{}' is not known; rewrite the bag with bz2, lz4, zstd or none",
                  printable(method)));
}

std::string decompress(std::string_view method, std::string_view input, std::size_t most_bytes) {
  return decompress_pieces(
      method, input.size(), [&] { return std::exchange(input, {}); }, most_bytes);
}

std::string decompress(std::string_view method, ByteWindow& file, std::uint64_t offset,
                       std::uint64_t size, std::size_t most_bytes) {
  constexpr std::uint64_t kPieceBytes = kMiB / 8;
  const std::uint64_t end = offset + size;
  const auto next_piece = [&] {
    const std::string_view piece = file.read(offset, std::min(kPieceBytes, end - offset));
    offset += piece.size();
    return piece;
  };
  return decompress_pieces(method, size, next_piece, most_bytes);
}

}  // namespace rvoxel::io
