#include "sim/writers/bag_file.hpp"

namespace rvoxel::sim {
namespace {

enum class Op : std::uint8_t {
  kMessage = 2,
  kFileHeader = 3,
  kIndex = 4,
  kChunk = 5,
  kChunkInfo = 6,
  kConnection = 7,
};

constexpr std::uint32_t kIndexVersion = 1;
constexpr std::size_t kIndexEntryBytes = 12;

template <typename Value>
std::string raw(const Value& value) {
  return Ros1Bytes().put(value).str();
}

std::string raw_count(std::size_t count) {
  return Ros1Bytes().put_count(count).str();
}

std::string raw_time(TimeNs time_ns) {
  return Ros1Bytes().put_time(time_ns).str();
}

void put_record(Ros1Bytes& out, Op op,
                std::initializer_list<std::pair<std::string, std::string>> fields,
                const std::string& data) {
  Ros1Bytes header;
  header.put_field("op", raw(op));
  for (const auto& [name, value] : fields) header.put_field(name, value);
  out.put_text(header.str()).put_text(data);
}

}  // namespace

BagFile::BagFile(const std::filesystem::path& path) : file_(path) {
  file_.write(file_header(0));
}

std::string BagFile::file_header(std::uint64_t index_offset) const {
  // Tools that append to a bag rewrite this record in place, and count on its padded size.
  constexpr std::size_t kPaddingBytes = 4096 - 69;
  Ros1Bytes record;
  put_record(record, Op::kFileHeader,
             {{"index_pos", raw(index_offset)},
              {"conn_count", raw_count(connections_.size())},
              {"chunk_count", raw(chunks_)}},
             std::string(kPaddingBytes, ' '));
  return "#ROSBAG V2.0\n" + record.str();
}

std::uint32_t BagFile::connection_of(const std::string& topic, const Ros1Type& type) {
  const auto [entry, is_new] = connections_.try_emplace(topic, connections_.size());
  if (is_new) {
    Ros1Bytes description;
    description.put_field("topic", topic)
        .put_field("type", type.name)
        .put_field("md5sum", type.md5)
        .put_field("message_definition", type.definition);
    for (Ros1Bytes* out : {&chunk_.records, &connection_records_}) {
      put_record(*out, Op::kConnection, {{"conn", raw(entry->second)}, {"topic", topic}},
                 description.str());
    }
  }
  return entry->second;
}

void BagFile::add(const std::string& topic, const Ros1Type& type, TimeNs time_ns,
                  const std::string& message) {
  const std::uint32_t connection = connection_of(topic, type);
  if (chunk_.entries.empty()) chunk_.start_ns = time_ns;
  chunk_.end_ns = time_ns;
  chunk_.entries[connection].put_time(time_ns).put_count(chunk_.records.str().size());
  put_record(chunk_.records, Op::kMessage, {{"conn", raw(connection)}, {"time", raw_time(time_ns)}},
             message);
}

void BagFile::end_chunk() {
  Ros1Bytes records;
  put_record(records, Op::kChunk,
             {{"compression", "none"}, {"size", raw_count(chunk_.records.str().size())}},
             chunk_.records.str());
  Ros1Bytes counts;
  for (const auto& [connection, entries] : chunk_.entries) {
    const std::size_t count = entries.str().size() / kIndexEntryBytes;
    put_record(
        records, Op::kIndex,
        {{"ver", raw(kIndexVersion)}, {"conn", raw(connection)}, {"count", raw_count(count)}},
        entries.str());
    counts.put(connection).put_count(count);
  }
  put_record(chunk_info_records_, Op::kChunkInfo,
             {{"ver", raw(kIndexVersion)},
              {"chunk_pos", raw(file_.size())},
              {"start_time", raw_time(chunk_.start_ns)},
              {"end_time", raw_time(chunk_.end_ns)},
              {"count", raw_count(chunk_.entries.size())}},
             counts.str());
  file_.write(records.str());
  ++chunks_;
  chunk_ = {};
}

void BagFile::commit() {
  const std::uint64_t index_offset = file_.size();
  file_.write(connection_records_.str() + chunk_info_records_.str());
  file_.overwrite(0, file_header(index_offset));
  file_.commit();
}

}  // namespace rvoxel::sim
