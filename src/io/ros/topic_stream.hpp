#pragma once

#include <functional>
#include <optional>

#include "io/bag/bag.hpp"

namespace rvoxel::io {

/// A topic's messages, less those that do not decode.
class TopicStream {
 public:
  TopicStream(const std::shared_ptr<Bag>& bag, const std::string& topic, Findings& findings);

  /// Hands messages to `decode` until one passes without a DamageError; the others are counted.
  /// False at the end.
  bool next(const std::function<void(const Message&)>& decode);

  /// The header's stamp; or, where the driver left all at zero, the time of arrival.
  TimeNs time_of(const Message& message, TimeNs header_ns) const {
    return stamps_unset_ ? message.arrival_ns : header_ns;
  }

  std::string place() const { return reader_.place(); }

  /// How far the stamps' clock is ahead of the recorder's.
  std::optional<double> clock_lead_s() const { return clock_lead_s_; }

  /// The interval between the first stamps; zero if there are too few.
  double period_s() const { return period_s_; }

 private:
  void probe_stamps(TopicReader reader);

  TopicReader reader_;
  Findings& findings_;
  bool stamps_unset_ = false;
  std::optional<double> clock_lead_s_;
  double period_s_ = 0;
};

}  // namespace rvoxel::io
