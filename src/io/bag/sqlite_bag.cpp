// rosbag2's SQLite storage.

#include <fmt/format.h>
#include <sqlite3.h>

#include "io/bag/bag_file.hpp"
#include "io/input_file.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

using Database = std::unique_ptr<sqlite3, decltype(&sqlite3_close_v2)>;

/// A killed recorder leaves its last messages in a write-ahead log beside the file.
bool has_write_ahead_log(const std::filesystem::path& path) {
  std::error_code missing;
  const std::string log = std::filesystem::canonical(path, missing).string() + "-wal";
  return !missing && std::filesystem::file_size(log, missing) > 0 && !missing;
}

/// Either way it reads from a read-only folder, and leaves no file behind. "immutable" would miss
/// the log.
std::string read_only_uri(const std::filesystem::path& path) {
  std::string uri = "file://";
  for (const char c : std::filesystem::absolute(path).string()) {
    uri += c == '%' || c == '?' || c == '#' ? fmt::format("%{:02X}", c) : std::string(1, c);
  }
  return uri + (has_write_ahead_log(path) ? "?vfs=unix-none" : "?immutable=1");
}

Database open_database(const std::filesystem::path& path) {
  sqlite3* handle = nullptr;
  const int status = sqlite3_open_v2(read_only_uri(path).c_str(), &handle,
                                     SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
  Database database(handle, sqlite3_close_v2);
  if (status != SQLITE_OK) {
    throw InputError(
        fmt::format("cannot be opened ({}); check its permissions", sqlite3_errstr(status)));
  }
  sqlite3_limit(handle, SQLITE_LIMIT_LENGTH, static_cast<int>(kMaxMessageBytes));
  // A view named "messages" could compute without end.
  sqlite3_db_config(handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  // The log's index then lies in memory rather than in a file, and the log is left as it is.
  sqlite3_exec(handle, "PRAGMA locking_mode=EXCLUSIVE", nullptr, nullptr, nullptr);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  // Without this, SQLite refuses the whole of a file that is shorter than its header says.
  sqlite3_exec(handle, "PRAGMA writable_schema=ON", nullptr, nullptr, nullptr);
  return database;
}

/// The rows of a query, up to any damage.
class Query {
 public:
  Query(sqlite3* database, const std::string& sql, const BagOrigin& origin) : origin_(origin) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(database, sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) {
      throw InputError(fmt::format("is damaged or is not a ROS 2 bag ({}); copy it again",
                                   printable(sqlite3_errmsg(database), 200)));
    }
    statement_.reset(statement);
  }

  bool next() {
    if (status_ != SQLITE_ROW) return false;
    status_ = sqlite3_step(statement_.get());
    ++rows_;
    if (status_ == SQLITE_TOOBIG) {
      throw InputError(
          fmt::format("{}: a message is past the limit of {} MiB; record smaller clouds",
                      origin_.name, kMaxMessageBytes / kMiB));
    }
    if (status_ != SQLITE_ROW && status_ != SQLITE_DONE) {
      origin_.warn_of_damage(fmt::format("message {}", rows_), sqlite3_errstr(status_));
    }
    return status_ == SQLITE_ROW;
  }

  std::uint32_t id(int column) const { return static_cast<std::uint32_t>(integer(column)); }
  TimeNs time_ns(int column) const { return clamped_stamp(integer(column)); }

  std::string_view bytes(int column) const {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
    return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
  }

 private:
  std::uint64_t integer(int column) const { return sqlite3_column_int64(statement_.get(), column); }

  const BagOrigin& origin_;
  std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement_ = {nullptr,
                                                                           sqlite3_finalize};
  int status_ = SQLITE_ROW;
  std::size_t rows_ = 0;
};

class SqliteCursor : public MessageCursor {
 public:
  SqliteCursor(Query query, const BagContents& contents)
      : query_(std::move(query)), contents_(contents) {}

  bool next(Message& message) override {
    while (query_.next()) {
      const auto channel = contents_.channels.find(query_.id(0));
      if (channel == contents_.channels.end()) continue;
      message = {&channel->second, query_.time_ns(1), query_.bytes(2)};
      return true;
    }
    return false;
  }

 private:
  Query query_;
  const BagContents& contents_;
};

class SqliteBag : public BagFile {
 public:
  explicit SqliteBag(const BagOrigin& origin)
      : origin_(origin), database_(open_database(origin.path)) {
    warn_if_cut_short();
    for (Query topics = query("SELECT id, name, type, serialization_format FROM topics");
         topics.next();) {
      contents_.channel(topics.id(0)) = {
          printable(topics.bytes(1), kMaxNameBytes), printable(topics.bytes(2), kMaxNameBytes),
          topics.bytes(3) == "cdr" ? Encoding::kCdr : Encoding::kOther};
    }
    for (Query messages =
             query("SELECT topic_id, timestamp, length(data) FROM messages NOT INDEXED");
         messages.next();) {
      ++contents_.channel(messages.id(0)).messages;
      contents_.extend_to(messages.time_ns(1));
    }
  }

  std::string_view format() const override { return "ROS 2 SQLite bag"; }
  const BagContents& contents() const override { return contents_; }

  // The table's own order needs no sorting, and no index that a cut may have damaged.
  std::unique_ptr<MessageCursor> read(const std::string& topic) override {
    std::string ids;
    for (const auto& [id, channel] : contents_.channels) {
      if (channel.topic == topic) ids += fmt::format("{}{}", ids.empty() ? "" : ",", id);
    }
    return std::make_unique<SqliteCursor>(
        query(fmt::format(
            "SELECT topic_id, timestamp, data FROM messages NOT INDEXED WHERE topic_id IN ({})",
            ids)),
        contents_);
  }

 private:
  Query query(const std::string& sql) const { return {database_.get(), sql, origin_}; }

  void warn_if_cut_short() const {
    InputFile file(origin_.path);
    std::array<char, 32> header = {};
    file.read(header);
    const std::uint64_t page_code = load<std::uint16_t>(&header[16], /*big_endian=*/true);
    const std::uint64_t size = (page_code == 1 ? 65536 : page_code) *
                               load<std::uint32_t>(&header[28], /*big_endian=*/true);
    if (file.size() >= size) return;
    origin_.warn_of_damage(fmt::format("byte {}", file.size()),
                           fmt::format("it should have {} bytes", size));
  }

  BagOrigin origin_;
  Database database_;
  BagContents contents_;
};

}  // namespace

std::unique_ptr<BagFile> open_sqlite_bag(const BagOrigin& origin) {
  return std::make_unique<SqliteBag>(origin);
}

}  // namespace rvoxel::io
