#include "io/bag_writers.hpp"

#include <bzlib.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zstd.h>

#include <map>
#include <span>

namespace rvoxel::test {
namespace {

using Chunk = std::span<const BagMessage>;

/// A topic's number is the place of its first message.
std::uint16_t id_of(const BagMessage& message, const BagMessages& all) {
  return static_cast<std::uint16_t>(std::ranges::find(all, message.topic, &BagMessage::topic) -
                                    all.begin() + 1);
}

bool opens_topic(const BagMessage& message, const BagMessages& all) {
  return &all[id_of(message, all) - 1] == &message;
}

std::map<std::uint16_t, std::uint32_t> counts_in(Chunk chunk, const BagMessages& all) {
  std::map<std::uint16_t, std::uint32_t> counts;
  for (const BagMessage& message : chunk) ++counts[id_of(message, all)];
  return counts;
}

std::vector<Chunk> chunks_of(const BagMessages& all, std::size_t size) {
  std::vector<Chunk> chunks;
  for (std::size_t i = 0; i < all.size(); i += size) {
    chunks.push_back(Chunk(all).subspan(i, std::min(size, all.size() - i)));
  }
  return chunks;
}

std::string field(const std::string& name, const std::string& value) {
  return WireWriter().counted(name + "=" + value).bytes();
}

std::string field(const std::string& name, std::size_t value) {
  return field(name, WireWriter().u32(value).bytes());
}

std::string time_field(const std::string& name, const BagMessage& message) {
  return field(name, WireWriter().time(message.arrival_ns).bytes());
}

std::string ros1_record(char op, const std::string& fields, const std::string& data) {
  return WireWriter().counted(field("op", std::string{op}) + fields).counted(data).bytes();
}

std::string ros1_connection(const BagMessage& message, const BagMessages& all) {
  return ros1_record(7, field("conn", id_of(message, all)) + field("topic", message.topic),
                     field("topic", "/before_remapping") + field("type", message.type));
}

std::string ros1_chunk_records(Chunk chunk, const BagMessages& all) {
  std::string records;
  for (const BagMessage& message : chunk) {
    if (opens_topic(message, all)) records += ros1_connection(message, all);
    records += ros1_record(2, field("conn", id_of(message, all)) + time_field("time", message),
                           message.data);
  }
  return records;
}

std::string ros1_start(std::uint64_t index, std::size_t topics, std::size_t chunks) {
  return "#ROSBAG V2.0\n" +
         ros1_record(3,
                     field("index_pos", WireWriter().put(index).bytes()) +
                         field("conn_count", topics) + field("chunk_count", chunks),
                     "    ");
}

std::uint32_t crc32_of(const std::string& bytes) {
  std::uint32_t crc = ~0U;
  for (const unsigned char byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ (crc % 2 == 1 ? 0xEDB88320U : 0);
  }
  return ~crc;
}

std::string mcap_record(char op, const WireWriter& content) {
  return WireWriter().put(op).put(content.bytes().size()).append(content.bytes()).bytes();
}

std::string mcap_definition(const BagMessage& message, const BagMessages& all, Wire wire) {
  const std::uint16_t id = id_of(message, all);
  const char* encoding = wire == Wire::kRos1 ? "ros1" : "cdr";
  return mcap_record(3, WireWriter().put(id).text(message.type).text("").text("")) +
         mcap_record(4, WireWriter().put(id).put(id).text(message.topic).text(encoding).u32(0));
}

std::string mcap_records(Chunk chunk, const BagMessages& all, Wire wire) {
  std::string records;
  for (const BagMessage& message : chunk) {
    if (opens_topic(message, all)) records += mcap_definition(message, all, wire);
    WireWriter content;
    content.put(id_of(message, all)).u32(0).put(message.arrival_ns).put(message.arrival_ns);
    records += mcap_record(5, content.append(message.data));
  }
  return records;
}

std::string mcap_summary(const BagMessages& all, Wire wire) {
  std::string summary;
  WireWriter counts;
  for (const auto& [id, count] : counts_in(all, all)) {
    summary += mcap_definition(all[id - 1], all, wire);
    counts.put(id).put(std::uint64_t{count});
  }
  WireWriter statistics;
  statistics.put(all.size()).append(std::string(18, '\0'));
  statistics.put(all.front().arrival_ns).put(all.back().arrival_ns).counted(counts.bytes());
  return summary + mcap_record(11, statistics);
}

}  // namespace

BagMessages short_recording(Wire wire, int scans, TimeNs imu_ahead_ns) {
  BagMessages messages;
  for (TimeNs start_ns = kBagStartNs; scans-- > 0; start_ns += kScanNs) {
    for (TimeNs time_ns = start_ns; time_ns < start_ns + kScanNs; time_ns += kScanNs / 10) {
      messages.push_back({"/imu", kImuType, time_ns, imu_message(wire, time_ns + imu_ahead_ns)});
    }
    messages.push_back({"/points", kCloudType, start_ns + kScanNs, ouster_cloud(wire, start_ns)});
  }
  return messages;
}

std::string compressed(const std::string& method, const std::string& bytes) {
  std::string packed(bytes.size() + 1000, '\0');
  if (method == "bz2") {
    auto size = static_cast<unsigned>(packed.size());
    std::string input = bytes;
    BZ2_bzBuffToBuffCompress(packed.data(), &size, input.data(), input.size(), 1, 0, 0);
    packed.resize(size);
  } else if (method == "lz4") {
    packed.resize(LZ4F_compressFrameBound(bytes.size(), nullptr));
    packed.resize(
        LZ4F_compressFrame(packed.data(), packed.size(), bytes.data(), bytes.size(), nullptr));
  } else if (method == "zstd") {
    packed.resize(ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), 1));
  } else {
    packed = bytes;
  }
  return packed;
}

std::string ros1_bag(const BagMessages& messages, const BagStyle& style) {
  const std::vector<Chunk> chunks = chunks_of(messages, style.messages_per_chunk);
  const std::string method = field("compression", style.compression);
  std::string body;
  std::string index;
  for (const BagMessage& message : messages) {
    if (opens_topic(message, messages)) index += ros1_connection(message, messages);
  }
  for (const Chunk& chunk : chunks) {
    const std::string records = ros1_chunk_records(chunk, messages);
    const std::string packed = compressed(style.compression, records);
    if (style.killed && &chunk == &chunks.back()) {
      body.append(ros1_record(5, method + field("size", 0), "")).append(packed);
      break;
    }
    body += ros1_record(5, method + field("size", records.size()), packed);
    WireWriter counts;
    for (const auto& [id, count] : counts_in(chunk, messages)) {
      body += ros1_record(4, field("conn", id) + field("count", count), "");
      counts.u32(id).u32(count);
    }
    index += ros1_record(
        6, time_field("start_time", chunk.front()) + time_field("end_time", chunk.back()),
        counts.bytes());
  }
  if (!style.indexed || style.killed) return ros1_start(0, 0, 0) + body;
  return ros1_start(ros1_start(0, 0, 0).size() + body.size(), counts_in(messages, messages).size(),
                    chunks.size()) +
         body + index;
}

std::string mcap_bag(const BagMessages& messages, Wire wire, const BagStyle& style) {
  const std::string magic = "\x89MCAP0\r\n";
  const auto crc = [&](const std::string& bytes) { return style.crcs ? crc32_of(bytes) : 0; };
  std::string chunk_index;
  std::string file = magic + mcap_record(1, WireWriter().text("").text(""));
  if (style.messages_per_chunk == 0) {
    file += mcap_records(messages, messages, wire);
  } else {
    for (const Chunk& chunk : chunks_of(messages, style.messages_per_chunk)) {
      const std::string records = mcap_records(chunk, messages, wire);
      const std::string packed = compressed(style.compression, records);
      WireWriter content;
      content.put(chunk.front().arrival_ns).put(chunk.back().arrival_ns).put(records.size());
      chunk_index += mcap_record(8, WireWriter().append(std::string(64, '\0')));
      content.u32(crc(records))
          .text(style.compression == "none" ? "" : style.compression)
          .put(packed.size());
      file += mcap_record(6, content.append(packed));
      for (const auto& [id, count] : counts_in(chunk, messages)) {
        if (style.indexed) file += mcap_record(7, WireWriter().put(id).u32(0));
      }
    }
  }
  file += mcap_record(15, WireWriter().u32(crc(file)));
  const std::uint64_t summary = file.size();
  if (style.indexed) file += chunk_index + mcap_summary(messages, wire);
  file +=
      mcap_record(2, WireWriter().put(style.indexed ? summary : 0).put(std::uint64_t{0}).u32(0));
  file.resize(file.size() - 4);
  return file + WireWriter().u32(crc(file.substr(summary))).bytes() + magic;
}

void write_sqlite_bag(const std::filesystem::path& path, const BagMessages& messages, bool killed) {
  std::string sql =
      "PRAGMA synchronous=OFF; BEGIN;"
      "CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format "
      "TEXT);"
      "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data "
      "BLOB);"
      "CREATE INDEX timestamp_idx ON messages (timestamp ASC);";
  for (const BagMessage& message : messages) {
    const std::string id = std::to_string(id_of(message, messages));
    if (opens_topic(message, messages)) {
      sql += "INSERT INTO topics VALUES(" + id + ",'" + message.topic + "','" + message.type +
             "','cdr');";
    }
    sql +=
        "INSERT INTO messages VALUES(NULL," + id + "," + std::to_string(message.arrival_ns) + ",x'";
    for (const unsigned char byte : message.data) {
      sql += {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
    }
    sql += "');";
  }
  std::filesystem::create_directories(path.parent_path());
  sqlite3* database = nullptr;
  sqlite3_open(path.c_str(), &database);
  if (killed) {
    sql = "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=WAL;" + sql;
    sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  }
  sqlite3_exec(database, (sql + "COMMIT;").c_str(), nullptr, nullptr, nullptr);
  sqlite3_close(database);
}

}  // namespace rvoxel::test
