// ROS 1 bag format 2.0.

#include <fmt/format.h>

#include "core/time.hpp"
#include "io/bag/record_syntax.hpp"
#include "io/damage.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kRos1Magic = "#ROSBAG V2.0\n";

enum class Ros1Op : std::uint8_t {
  kMessage = 2,
  kIndexData = 4,
  kChunk = 5,
  kChunkInfo = 6,
  kConnection = 7,
};

/// The "name=value" fields of a record's header, or of a connection's data.
class Ros1Fields {
 public:
  explicit Ros1Fields(std::string_view bytes) : bytes_(bytes) {}

  std::optional<std::string_view> find(std::string_view name) const {
    for (WireReader reader(bytes_); !reader.rest().empty();) {
      const std::string_view field = reader.counted_bytes();
      if (field.starts_with(name) && field.substr(name.size()).starts_with('=')) {
        return field.substr(name.size() + 1);
      }
    }
    return std::nullopt;
  }

  std::string_view text(std::string_view name) const {
    if (const std::optional<std::string_view> value = find(name)) return *value;
    throw DamageError(fmt::format("a record lacks its field '{}'", name));
  }

  template <class T>
  T number(std::string_view name) const {
    return WireReader(text(name)).read<T>();
  }

  TimeNs time_ns(std::string_view name) const {
    WireReader reader(text(name));
    const TimeNs seconds = reader.read<std::uint32_t>();
    return seconds * kNsPerSecond + reader.read<std::uint32_t>();
  }

 private:
  std::string_view bytes_;
};

struct Ros1Head {
  Ros1Fields fields;  ///< Lasts until the next read.
  std::uint64_t body;
  std::uint32_t body_size;
};

std::string_view read_ros1_fields(ByteWindow& bytes, std::uint64_t offset, std::uint64_t size) {
  if (size > 16 * kMiB) throw DamageError(fmt::format("a record's header claims {} bytes", size));
  return bytes.read(offset, size);
}

Ros1Head read_ros1_head(ByteWindow& bytes, std::uint64_t offset) {
  const std::uint64_t size = load<std::uint32_t>(bytes.read(offset, 4).data());
  const std::string_view head = read_ros1_fields(bytes, offset + 4, size + 4);
  return {Ros1Fields(head.substr(0, size)), offset + size + 8,
          load<std::uint32_t>(head.data() + size)};
}

/// The chunk that was open when a recorder died still claims no bytes; its data runs to the end.
Record ros1_chunk(const Ros1Head& head, std::uint64_t file_size, Record record) {
  record.compression = head.fields.text("compression");
  if (head.body_size > 0) record.plain_size = head.fields.number<std::uint32_t>("size");
  if (record.compression == "none") {
    record.end = record.body;
  } else {
    if (record.compression.empty()) throw DamageError("a chunk names no compression");
    record.kind = Record::Kind::kChunk;
    if (head.body_size == 0) record.end = file_size;
  }
  return record;
}

class Ros1Syntax : public RecordSyntax {
 public:
  std::string_view format() const override { return "ROS 1 bag"; }
  std::uint64_t first_record() const override { return kRos1Magic.size(); }

  Record parse(ByteWindow& bytes, std::uint64_t offset) const override {
    const Ros1Head head = read_ros1_head(bytes, offset);
    Record record;
    record.opcode = head.fields.number<std::uint8_t>("op");
    record.start = offset;
    record.body = head.body;
    record.end = head.body + head.body_size;
    const auto op = static_cast<Ros1Op>(record.opcode);
    if (op == Ros1Op::kChunk) return ros1_chunk(head, bytes.size(), record);

    bytes.require(head.body, head.body_size);
    if (op == Ros1Op::kMessage) {
      record.kind = Record::Kind::kMessage;
      record.arrival_ns = head.fields.time_ns("time");
    } else if (op == Ros1Op::kConnection) {
      record.kind = Record::Kind::kDefinition;
    } else if (op == Ros1Op::kIndexData) {
      record.kind = Record::Kind::kChunkIndex;
    }
    if (record.kind != Record::Kind::kOther) {
      record.channel = head.fields.number<std::uint32_t>("conn");
    }
    return record;
  }

  // The header's topic is the one it was recorded under; the data's may be a name before remapping.
  void define(ByteWindow& bytes, const Record& record, BagContents& contents) override {
    Channel& channel = contents.channel(record.channel);
    channel.topic =
        printable(read_ros1_head(bytes, record.start).fields.text("topic"), kMaxNameBytes);
    const Ros1Fields data(read_ros1_fields(bytes, record.body, record.end - record.body));
    channel.type = printable(data.text("type"), kMaxNameBytes);
    channel.encoding = Encoding::kRos1;
  }

  bool read_index(ByteWindow& file, BagContents& contents) override {
    if (file.read_up_to(0, kRos1Magic.size()) != kRos1Magic && file.size() >= kRos1Magic.size()) {
      throw InputError("is not in bag format 2.0; convert it with 'rosbag fix'");
    }
    const Ros1Fields header = read_ros1_head(file, first_record()).fields;
    if (!header.find("encryptor").value_or("NoEncryptor").ends_with("NoEncryptor")) {
      throw InputError("is encrypted; run 'rosbag decrypt' on it");
    }
    auto offset = header.number<std::uint64_t>("index_pos");
    std::uint64_t records = header.number<std::uint32_t>("conn_count");
    records += header.number<std::uint32_t>("chunk_count");
    if (offset == 0 || offset > file.size()) {
      throw DamageError("it has no index, as when a recorder is killed or a copy is incomplete");
    }
    for (; records > 0; --records) {
      const Record record = parse(file, offset);
      if (record.kind == Record::Kind::kDefinition) {
        define(file, record, contents);
      } else {
        add_chunk_info(file, record, contents);
      }
      offset = record.end;
    }
    return !contents.channels.empty();
  }

 private:
  static void add_chunk_info(ByteWindow& file, const Record& record, BagContents& contents) {
    if (static_cast<Ros1Op>(record.opcode) != Ros1Op::kChunkInfo) {
      throw DamageError("its index is not where its header says");
    }
    const Ros1Fields header = read_ros1_head(file, record.start).fields;
    if (record.end > record.body) {
      contents.extend_to(header.time_ns("start_time"));
      contents.extend_to(header.time_ns("end_time"));
    }
    WireReader counts(read_ros1_fields(file, record.body, record.end - record.body));
    while (!counts.rest().empty()) {
      Channel& channel = contents.channel(counts.read<std::uint32_t>());
      channel.messages += counts.read<std::uint32_t>();
    }
  }
};

}  // namespace

std::unique_ptr<BagFile> open_ros1_bag(const BagOrigin& origin) {
  return open_record_file(origin, std::make_unique<Ros1Syntax>());
}

}  // namespace rvoxel::io
