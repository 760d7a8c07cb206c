// Keeps the times of a log from running backwards within one conversation.
#pragma once

#include <algorithm>
#include <optional>

#include "dissectors/logs/log_time.hpp"
#include "dissectors/modbus/bus.hpp"

namespace modtap {

class ForwardClock {
 public:
  /// A small step back is a clock being set right; a long one starts another recording.
  [[nodiscard]] bool restarts_at(Nanos time) const { return time < last_ - second; }

  /// Also gives the bus its time base, by its first time.
  Nanos advance(Nanos time, Bus& bus) {
    if (bus.time_base == TimeBase::none) {
      bus.time_base = is_date_in_log(time) ? TimeBase::epoch : TimeBase::relative;
    }
    last_ = restarts_at(time) ? time : std::max(time, last_);
    return last_;
  }

  [[nodiscard]] Nanos last() const { return last_; }

 private:
  Nanos last_ = 0;
};

}  // namespace modtap
