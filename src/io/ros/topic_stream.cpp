#include "io/ros/topic_stream.hpp"

#include <fmt/core.h>

#include "core/time.hpp"
#include "io/ros/messages.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

TopicStream::TopicStream(const std::shared_ptr<Bag>& bag, const std::string& topic,
                         Findings& findings)
    : reader_(bag, topic), findings_(findings) {
  try {
    probe_stamps(TopicReader(bag, topic));
  } catch (const InputError&) {
    clock_lead_s_.reset();  // `next` will meet the same fault, and report it with its place.
  }
}

// The first stamp alone may be zero for a good reason, or be given before the clock was set.
void TopicStream::probe_stamps(TopicReader reader) {
  int zeros = 0;
  Message message;
  for (int i = 0; i < 2 && reader.next(message); ++i) {
    const TimeNs stamp_ns = header_stamp(message);
    if (stamp_ns == 0) ++zeros;
    clock_lead_s_ = to_seconds(stamp_ns - message.arrival_ns);
  }
  if (zeros < 2) return;
  stamps_unset_ = true;
  clock_lead_s_ = 0;
  findings_.warn(
      fmt::format("the header stamps of {} are zero, so the less exact times of arrival are used",
                  reader.topic()));
}

bool TopicStream::next(const std::function<void(const Message&)>& decode) {
  while (true) {
    Message message;
    try {
      if (!reader_.next(message)) return false;
      decode(message);
      return true;
    } catch (const DamageError& damage) {
      findings_.count(
          fmt::format("messages of {} dropped because they are damaged", reader_.topic()),
          fmt::format("is {}: {}", reader_.place(), damage.what()));
    } catch (const InputError& error) {
      if (message.channel == nullptr) throw;  // From the file, which has named the place.
      throw InputError(reader_.place() + ": " + error.what());
    }
  }
}

}  // namespace rvoxel::io
