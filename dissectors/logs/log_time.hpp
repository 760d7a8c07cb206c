// Finds the time in a line of a log.
#pragma once

#include <optional>
#include <string_view>

#include "dissectors/base/time.hpp"

namespace modtap {

/// A time as a line gives it.
struct Stamp {
  enum class Kind : std::uint8_t { counted, time_of_day, local_date, utc_date };

  Kind kind = Kind::counted;
  Nanos time = 0;
  std::optional<Nanos> if_day_first;  ///< where the date reads both ways, as 03/04/2026 does
  Nanos unit = second;                ///< what its last digit is worth
  std::size_t begin = 0;              ///< its place in the line
  std::size_t end = 0;
};

/// No count of seconds from a program's start comes near the year 2001.
constexpr bool is_date_in_log(Nanos time) { return time >= 1'000'000'000 * second; }

/// The first time of day with the date before it, or else a count of time that starts the line.
std::optional<Stamp> find_stamp(std::string_view line);

/// Puts one log's stamps on one axis: past midnight, and through dates that read both ways.
class LogClock {
 public:
  Nanos time_of(const Stamp& stamp);

 private:
  Nanos time_of_dated(const Stamp& stamp);
  Nanos on_first_axis(Nanos time);

  std::optional<Nanos> last_;
  Nanos last_day_first_ = 0;
  /// Set once the dates prove to be day first. It keeps the intervals right after a wrong start.
  std::optional<Nanos> day_first_shift_;
  Nanos midnight_ = 0;
  bool began_with_date_ = false;
  std::optional<Nanos> other_axis_shift_;
};

}  // namespace modtap
