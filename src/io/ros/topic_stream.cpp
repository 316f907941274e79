#include "io/ros/topic_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "core/time.hpp"
#include "io/damage.hpp"
#include "io/ros/messages.hpp"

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

// A single stamp may be zero for a good reason, or be given before the clock was set.
void TopicStream::probe_stamps(TopicReader reader) {
  int zeros = 0;
  std::vector<double> leads_s;
  std::vector<TimeNs> stamps_ns;
  for (Message message; leads_s.size() < 3 && reader.next(message);) {
    if (content_of(message.channel->type) == Content::kOther) return;  // Packets have no header.
    const TimeNs stamp_ns = header_stamp(message);
    stamps_ns.push_back(stamp_ns);
    if (stamp_ns == 0) ++zeros;
    leads_s.push_back(to_seconds(stamp_ns - message.arrival_ns));
  }
  if (leads_s.empty()) return;
  if (stamps_ns.size() == 3) {
    // The shorter, in case a message was lost.
    period_s_ = to_seconds(std::min(stamps_ns[1] - stamps_ns[0], stamps_ns[2] - stamps_ns[1]));
  }
  std::ranges::sort(leads_s);
  clock_lead_s_ = leads_s[leads_s.size() / 2];
  if (zeros < 2 || zeros < std::ssize(leads_s)) return;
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
