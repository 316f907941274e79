#pragma once

#include <map>
#include <rvoxel/io/source.hpp>
#include <string>

namespace rvoxel::io {

/// Where the readers of one recording write down what they find.
class Findings {
 public:
  SourceInfo& info() { return info_; }
  const SourceInfo& info() const { return info_; }

  /// Something that was detected or chosen. A repetition is ignored.
  void note(const std::string& text);

  /// Of all warnings about one `subject`, only the first is kept.
  void warn(const std::string& subject, const std::string& text);
  void warn(const std::string& text) { warn(text, text); }

  /// Keeps one warning "WHAT: COUNT; the first FIRST" up to date.
  void count(const std::string& what, const std::string& first, std::size_t more = 1);

 private:
  struct Entry {
    std::size_t line = 0;
    std::size_t count = 0;
    std::string first;
  };

  Entry& entry(const std::string& subject, const std::string& first);

  SourceInfo info_;
  std::map<std::string, Entry> entries_;
};

/// A stamp in seconds, with six decimals.
std::string stamp_text(TimeNs time_ns);

}  // namespace rvoxel::io
