#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace rvoxel::report {

/// Takes a file's content piece by piece.
using TextSink = std::function<void(std::string_view)>;

/// Writes arrays of numbers into a page as base64, each in an element of its own, from which
/// `web/run/arrays.js` reads them. It holds only a small piece of the text at a time.
class ArrayWriter {
 public:
  explicit ArrayWriter(TextSink sink) : sink_(std::move(sink)) {}

  /// Starts an array of `Number`s. `name` is our own, and needs no escaping.
  template <class Number>
  void open(std::string_view name) {
    static_assert(std::endian::native == std::endian::little, "as browsers are");
    const char* kind = std::is_signed_v<Number> ? "Int" : "Uint";
    open(name, std::is_floating_point_v<Number> ? "Float" : kind, 8 * sizeof(Number));
  }
  void append(std::span<const std::byte> bytes);
  void close();

  template <class Number>
  void write(std::string_view name, const std::vector<Number>& values) {
    open<Number>(name);
    append(std::as_bytes(std::span(values)));
    close();
  }

 private:
  void open(std::string_view name, std::string_view kind, std::size_t bits);
  void encode(std::size_t count);

  TextSink sink_;
  std::vector<std::byte> waiting_;
  std::string text_;
};

}  // namespace rvoxel::report
