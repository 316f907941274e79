// MCAP format version 0.

#include <fmt/format.h>

#include "io/bag/record_syntax.hpp"
#include "io/damage.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";
constexpr std::uint64_t kMcapHeadBytes = 9;  // An opcode and a length.

enum class McapOp : std::uint8_t {
  kInvalid = 0,
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
  kMessageIndex = 7,
  kChunkIndex = 8,
  kStatistics = 11,
  kDataEnd = 15,
};

/// The start of a record's content: all that we read of any but a message or a chunk.
WireReader mcap_content(ByteWindow& bytes, const Record& record, std::uint64_t most) {
  return WireReader(bytes.read_up_to(record.body, std::min(record.end - record.body, most)));
}

Record mcap_chunk(ByteWindow& bytes, Record record) {
  WireReader content = mcap_content(bytes, record, 256);
  content.bytes(16);  // The first and the last message's time.
  record.plain_size = content.read<std::uint64_t>();
  record.crc = content.read<std::uint32_t>();
  record.compression = content.text();
  content.read<std::uint64_t>();  // The records' size: they fill the rest.
  record.body += content.position();
  if (record.compression.empty() && record.crc == 0) {
    record.end = record.body;
  } else {
    record.kind = Record::Kind::kChunk;
  }
  return record;
}

Record mcap_message(ByteWindow& bytes, Record record) {
  WireReader content = mcap_content(bytes, record, 22);
  record.kind = Record::Kind::kMessage;
  record.channel = content.read<std::uint16_t>();
  content.read<std::uint32_t>();  // Sequence number
  record.arrival_ns = clamped_stamp(content.read<std::uint64_t>());
  content.read<std::uint64_t>();  // Publish time
  record.body += content.position();
  return record;
}

/// Returns whether the counts of all messages are there; a writer may leave them out.
bool add_mcap_statistics(WireReader content, BagContents& contents) {
  const auto messages = content.read<std::uint64_t>();
  content.bytes(18);  // The counts of schemas, channels, attachments, metadata and chunks.
  for (const std::uint64_t time_ns :
       {content.read<std::uint64_t>(), content.read<std::uint64_t>()}) {
    if (messages > 0) contents.extend_to(clamped_stamp(time_ns));
  }
  std::uint64_t counted = 0;
  for (WireReader counts(content.counted_bytes()); !counts.rest().empty();) {
    Channel& channel = contents.channel(counts.read<std::uint16_t>());
    channel.messages = counts.read<std::uint64_t>();
    counted += channel.messages;
  }
  return counted == messages;
}

/// Whether the bytes from `begin` to `end` fail the CRC that is stored at `place`, if there is one.
bool fails_mcap_crc(ByteWindow& file, std::uint64_t begin, std::uint64_t end, std::uint64_t place) {
  const auto stored = load<std::uint32_t>(file.read(place, 4).data());
  return stored != 0 && file.crc(begin, end - begin) != stored;
}

class McapSyntax : public RecordSyntax {
 public:
  explicit McapSyntax(BagOrigin origin) : origin_(std::move(origin)) {}

  std::string_view format() const override { return "MCAP"; }
  std::uint64_t first_record() const override { return kMcapMagic.size(); }

  Record parse(ByteWindow& bytes, std::uint64_t offset) const override {
    WireReader head(bytes.read(offset, kMcapHeadBytes));
    Record record;
    record.opcode = head.read<std::uint8_t>();
    const auto size = head.read<std::uint64_t>();
    record.start = offset;
    record.body = offset + kMcapHeadBytes;
    record.end = record.body + std::min(size, std::uint64_t{1} << 62);
    const auto op = static_cast<McapOp>(record.opcode);
    if (op == McapOp::kInvalid) throw DamageError("zeros stand where a record should be");
    if (op == McapOp::kChunk) return mcap_chunk(bytes, record);

    bytes.require(record.body, size);
    if (op == McapOp::kMessage) return mcap_message(bytes, record);
    if (op == McapOp::kSchema || op == McapOp::kChannel) record.kind = Record::Kind::kDefinition;
    if (op == McapOp::kDataEnd || op == McapOp::kFooter) record.kind = Record::Kind::kEnd;
    if (op == McapOp::kMessageIndex) {
      record.kind = Record::Kind::kChunkIndex;
      record.channel = mcap_content(bytes, record, 2).read<std::uint16_t>();
    }
    return record;
  }

  void define(ByteWindow& bytes, const Record& record, BagContents& contents) override {
    WireReader content = mcap_content(bytes, record, 4096);
    const auto id = content.read<std::uint16_t>();
    if (static_cast<McapOp>(record.opcode) == McapOp::kSchema) {
      type_of_schema_[id] = printable(content.text(), kMaxNameBytes);
      return;
    }
    Channel& channel = contents.channel(id);
    channel.type = type_of_schema_[content.read<std::uint16_t>()];
    channel.topic = printable(content.text(), kMaxNameBytes);
    const std::string_view encoding = content.text();
    if (encoding == "cdr") channel.encoding = Encoding::kCdr;
    if (encoding == "ros1") channel.encoding = Encoding::kRos1;
  }

  bool read_index(ByteWindow& file, BagContents& contents) override {
    constexpr std::uint64_t kFooterBytes = kMcapHeadBytes + 20 + kMcapMagic.size();
    const std::uint64_t footer = file.size() - std::min(kFooterBytes, file.size());
    const std::string_view tail = file.read_up_to(footer, kFooterBytes);
    if (footer == 0 || !tail.ends_with(kMcapMagic)) {
      throw DamageError("it has no footer, as when a recorder is killed or a copy is incomplete");
    }
    const auto stated_summary = load<std::uint64_t>(tail.data() + kMcapHeadBytes);
    const std::uint64_t summary = stated_summary == 0 ? footer : std::min(stated_summary, footer);
    const std::uint64_t summary_crc = footer + kMcapHeadBytes + 16;
    if (stated_summary != 0 && fails_mcap_crc(file, summary, summary_crc, summary_crc)) {
      throw DamageError("its summary is corrupt, as it fails its CRC");
    }
    bool counted = false;
    bool chunked = false;
    for (std::uint64_t offset = summary; offset < footer;) {
      const Record record = parse(file, offset);
      if (record.kind == Record::Kind::kDefinition) define(file, record, contents);
      if (static_cast<McapOp>(record.opcode) == McapOp::kStatistics) {
        counted = add_mcap_statistics(mcap_content(file, record, kMiB), contents);
      }
      chunked = chunked || static_cast<McapOp>(record.opcode) == McapOp::kChunkIndex;
      offset = record.end;
    }
    if (!chunked) check_data_section(file, summary);
    const auto is_typed = [](const auto& entry) { return !entry.second.type.empty(); };
    return counted && std::ranges::all_of(contents.channels, is_typed);
  }

 private:
  /// Messages outside chunks have only this CRC, which does not tell where the damage is.
  void check_data_section(ByteWindow& file, std::uint64_t end) const {
    constexpr std::uint64_t kDataEndBytes = kMcapHeadBytes + 4;
    if (end < kDataEndBytes) return;
    const std::uint64_t last = end - kDataEndBytes;
    if (static_cast<McapOp>(file.read(last, 1)[0]) != McapOp::kDataEnd) return;
    if (!fails_mcap_crc(file, 0, last, last + kMcapHeadBytes)) return;
    origin_.findings->warn(origin_.name +
                           " fails the CRC of its data, so some of its values may be wrong; copy "
                           "it again");
  }

  BagOrigin origin_;
  std::map<std::uint16_t, std::string> type_of_schema_;
};

}  // namespace

std::unique_ptr<BagFile> open_mcap(const BagOrigin& origin) {
  return open_record_file(origin, std::make_unique<McapSyntax>(origin));
}

}  // namespace rvoxel::io
