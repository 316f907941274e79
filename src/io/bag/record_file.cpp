#include <fmt/format.h>

#include "io/bag/record_walker.hpp"
#include "io/damage.hpp"

namespace rvoxel::io {
namespace {

class RecordCursor : public MessageCursor {
 public:
  RecordCursor(RecordFileState& state, const BagContents& contents, std::string topic)
      : state_(state),
        contents_(contents),
        topic_(std::move(topic)),
        walker_(state,
                [this](std::uint32_t id) { return contents_.carrying(id, topic_) != nullptr; }) {}

  bool next(Message& message) override {
    if (!find(message)) {
      warn_of_missing_messages();
      return false;
    }
    ++found_;
    return true;
  }

 private:
  bool find(Message& message) {
    return walker_.find([&](ByteWindow& bytes, const Record& record) {
      if (record.kind != Record::Kind::kMessage) return false;
      const Channel* channel = contents_.carrying(record.channel, topic_);
      if (channel == nullptr) return false;
      check_size("message", record.end - record.body, kMaxMessageBytes);
      message = {channel, record.arrival_ns, bytes.read(record.body, record.end - record.body)};
      return true;
    });
  }

  /// A damaged outline can hide records, and leave no other trace.
  void warn_of_missing_messages() const {
    std::size_t counted = 0;
    for (const auto& [id, channel] : contents_.channels) {
      if (channel.topic == topic_) counted += channel.messages;
    }
    if (found_ >= counted) return;
    state_.origin.warn_of_damage(
        "an unknown place", fmt::format("it has {} of the {} messages of {} that its index counts",
                                        found_, counted, topic_));
  }

  const RecordFileState& state_;
  const BagContents& contents_;
  std::string topic_;
  RecordWalker walker_;
  std::size_t found_ = 0;
};

class RecordBag : public BagFile {
 public:
  RecordBag(const BagOrigin& origin, std::unique_ptr<RecordSyntax> syntax)
      : state_{origin, InputFile(origin.path), std::move(syntax)} {
    std::string index_damage;
    try {
      ByteWindow file(state_.file);
      if (state_.syntax->read_index(file, contents_)) return;
    } catch (const DamageError& damage) {
      index_damage = damage.what();
    }
    count_messages();
    // Second, since damage that the count has met tells the place better.
    if (!index_damage.empty()) {
      origin.warn_of_damage(fmt::format("its end, byte {}", state_.file.size()), index_damage);
    }
  }

  std::string_view format() const override { return state_.syntax->format(); }
  const BagContents& contents() const override { return contents_; }

  std::unique_ptr<MessageCursor> read(const std::string& topic) override {
    return std::make_unique<RecordCursor>(state_, contents_, topic);
  }

 private:
  void count_messages() {
    contents_ = {};
    RecordWalker(state_, nullptr).find([this](ByteWindow& bytes, const Record& record) {
      if (record.kind == Record::Kind::kDefinition) state_.syntax->define(bytes, record, contents_);
      if (record.kind == Record::Kind::kMessage) {
        ++contents_.channel(record.channel).messages;
        contents_.extend_to(record.arrival_ns);
      }
      return false;
    });
  }

  RecordFileState state_;
  BagContents contents_;
};

}  // namespace

std::unique_ptr<BagFile> open_record_file(const BagOrigin& origin,
                                          std::unique_ptr<RecordSyntax> syntax) {
  return std::make_unique<RecordBag>(origin, std::move(syntax));
}

}  // namespace rvoxel::io
