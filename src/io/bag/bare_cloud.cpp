#include <utility>

#include "io/bag/bag_file.hpp"
#include "io/input_file.hpp"

namespace rvoxel::io {
namespace {

class OneMessageCursor : public MessageCursor {
 public:
  explicit OneMessageCursor(Message message) : message_(message) {}

  bool next(Message& message) override {
    message = std::exchange(message_, {});
    return message.channel != nullptr;
  }

 private:
  Message message_;
};

class BareCloud : public BagFile {
 public:
  explicit BareCloud(const std::filesystem::path& path) {
    InputFile file(path);
    check_size("message", file.size(), kMaxMessageBytes);
    data_.resize(file.size());
    data_.resize(file.read(data_));
    contents_.channel(0) = {"(unnamed)", "sensor_msgs/msg/PointCloud2", Encoding::kCdr, 1};
  }

  std::string_view format() const override { return "one ROS 2 message"; }
  const BagContents& contents() const override { return contents_; }

  std::unique_ptr<MessageCursor> read(const std::string& topic) override {
    return std::make_unique<OneMessageCursor>(Message{contents_.carrying(0, topic), 0, data_});
  }

 private:
  std::string data_;
  BagContents contents_;
};

}  // namespace

std::unique_ptr<BagFile> open_bare_cloud(const BagOrigin& origin) {
  return std::make_unique<BareCloud>(origin.path);
}

}  // namespace rvoxel::io
