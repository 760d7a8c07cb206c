#include "dissectors/logs/log_time.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <tuple>

#include "dissectors/base/bytes.hpp"
#include "dissectors/base/text.hpp"
#include "dissectors/logs/characters.hpp"
#include "dissectors/logs/log_date.hpp"
#include "dissectors/logs/seconds.hpp"
#include "dissectors/logs/stamp_scanner.hpp"

namespace modtap {
namespace {

using stamps::one_day;
using stamps::one_hour;
using stamps::one_minute;
using stamps::StampScanner;

Nanos unit_of_fraction(std::size_t digits) {
  Nanos unit = second;
  for (; digits > 0 && unit > 1; --digits) unit /= 10;
  return unit;
}

void read_fraction(StampScanner& in, Stamp& stamp) {
  std::string_view digits = in.digits(1);
  // After a comma or a colon, other counts of digits are more likely bytes.
  const bool usual_size = digits.size() == 3 || digits.size() == 6;
  const bool fraction = in.peek() == '.' || ((in.peek() == ',' || in.peek() == ':') && usual_size);
  if (!fraction || digits.empty()) return;
  in.at += 1 + digits.size();
  // socat 1.7.4 pads microseconds to nine digits.
  if (digits.size() == 9 && digits.starts_with("000") && contains(in.line, "length=")) {
    digits.remove_prefix(3);
  }
  stamp.time += fraction_of_second(digits);
  stamp.unit = unit_of_fraction(digits.size());
  // Zephyr writes microseconds as "[00:00:01.234,567]".
  if (digits.size() == 3 && in.peek() == ',' && in.digits(1).size() == 3 && in.peek(4) == ']') {
    stamp.time += fraction_of_second(in.digits(1)) / (second / millisecond);
    stamp.unit = microsecond;
    in.at += 4;
  }
}

void read_half_of_day(StampScanner& in, Stamp& stamp) {
  if (is_letter(in.peek(3))) return;
  const bool after_noon = in.skip(" PM") || in.skip(" pm");
  if (!after_noon && !in.skip(" AM") && !in.skip(" am")) return;
  stamp.time = stamp.time % (12 * one_hour) + (after_noon ? 12 * one_hour : 0);
}

void read_zone(StampScanner& in, Stamp& stamp) {
  StampScanner zone = in;
  if (zone.skip("Z") || zone.skip(" UTC")) {
    stamp.kind = Stamp::Kind::utc_date;
    in = zone;
    return;
  }
  zone.skip(" ");
  const bool east = zone.skip("+");
  if (!east && !zone.skip("-")) return;
  int offset = zone.number(4, 4);
  if (offset < 0) {
    const int hours = zone.number(2, 2);
    offset = hours >= 0 && zone.skip(":") ? hours * 100 + zone.number(2, 2) : -1;
  }
  if (offset < 0 || offset > 1400 || offset % 100 % 15 != 0) return;
  if (is_letter(zone.peek()) || (zone.peek() == ':' && hex_digit(zone.peek(1)) >= 0)) return;
  stamp.time -= (east ? 1 : -1) * (offset / 100 * one_hour + offset % 100 * one_minute);
  stamp.kind = Stamp::Kind::utc_date;
  in = zone;
}

/// A date that begins with its month's name has had its year, unless it is as ctime writes it.
void skip_year_after_time(StampScanner& in, const Stamp& stamp) {
  constexpr std::size_t ctime_size = std::string_view("Jan 05 10:00:00").size();
  const bool had_year = in.at - stamp.begin > ctime_size || is_digit(in.line[stamp.begin]);
  if (!had_year && in.skip(" ")) in.number(4, 4);
}

/// Whether three numbers with colons between them are rather a part of "01:03:02:00:07".
bool is_among_bytes(const StampScanner& in, const Stamp& stamp) {
  const auto before = [&](std::size_t back) { return char_at(in.line, stamp.begin - back); };
  const bool bytes_before = before(1) == ':' && hex_digit(before(2)) >= 0 &&
                            hex_digit(before(3)) >= 0 && !is_word_character(before(4));
  const bool bytes_after = in.peek() == ':' && hex_digit(in.peek(1)) >= 0;
  const bool bare = stamp.kind == Stamp::Kind::time_of_day && stamp.unit == second;
  const bool ends_line = in.at == in.line.size() && stamp.begin > 2;
  return bare && (bytes_before || bytes_after || ends_line || hex_digit(in.peek()) >= 0);
}

/// Reads hours, minutes and seconds with `mark` between them, and all that belongs to them.
std::optional<Stamp> clock_time_from(StampScanner in, std::string_view mark) {
  const std::size_t begin = in.at;
  int hours = 0;
  int minutes = 0;
  int seconds = 0;
  if (mark.empty()) {
    const int all = in.number(6, 6);
    std::tie(hours, minutes, seconds) = std::tuple(all / 10000, all / 100 % 100, all % 100);
  } else {
    hours = in.number(1, 2);
    minutes = in.skip(mark) ? in.number(2, 2) : -1;
    seconds = in.skip(mark) ? in.number(2, 2) : -1;
  }
  if (std::min({hours, minutes, seconds}) < 0 || hours > 23 || minutes > 59 || seconds > 60) {
    return std::nullopt;
  }
  Stamp stamp{.kind = Stamp::Kind::time_of_day,
              .time = hours * one_hour + minutes * one_minute + seconds * second,
              .begin = begin};
  read_fraction(in, stamp);
  read_half_of_day(in, stamp);
  read_date_before(in.line, stamp);
  if (stamp.kind == Stamp::Kind::local_date) {
    skip_year_after_time(in, stamp);
    read_zone(in, stamp);
  }
  if (is_among_bytes(in, stamp)) return std::nullopt;
  stamp.end = in.at;
  return stamp;
}

std::optional<Stamp> clock_time_at(std::string_view line, std::size_t colon) {
  std::size_t begin = colon;
  while (colon - begin < 3 && is_digit(char_at(line, begin - 1))) --begin;
  return clock_time_from({line, begin}, ":");
}

/// "20260105T100000", "2026-01-05_10-00-00" or "05.01.2026 10.00.00". Without its colons a time
/// looks like bytes, so it must follow a whole date near the start of the line.
std::optional<Stamp> time_without_colons(std::string_view line) {
  constexpr std::size_t furthest_date = 24;
  const std::size_t date = line.substr(0, furthest_date).find_first_of("0123456789");
  if (date == std::string_view::npos) return std::nullopt;
  constexpr std::size_t packed_date_size = 8;
  constexpr std::size_t marked_date_size = 10;
  const bool packed = StampScanner{line, date}.digits().size() == packed_date_size;
  const std::size_t begin = date + (packed ? packed_date_size : marked_date_size) + 1;
  if (begin >= line.size() || !contains(" T_-", line.substr(begin - 1, 1))) return std::nullopt;
  for (const std::string_view mark : {"", ".", "-"}) {
    const std::optional<Stamp> stamp = clock_time_from({line, begin}, mark);
    if (stamp && stamp->kind != Stamp::Kind::time_of_day) return stamp;
  }
  return std::nullopt;
}

/// "12:34.567" at the start of a line: minutes and seconds since the program began.
std::optional<Stamp> minutes_and_seconds(std::string_view line, std::size_t begin) {
  StampScanner in{line, begin};
  const int minutes = in.number(1, 4);
  const int seconds = in.skip(":") ? in.number(2, 2) : -1;
  if (minutes < 0 || seconds < 0 || seconds > 59 || in.peek() != '.' || in.digits(1).size() < 3) {
    return std::nullopt;
  }
  Stamp stamp{.time = minutes * one_minute + seconds * second, .begin = begin};
  read_fraction(in, stamp);
  stamp.end = in.at;
  return stamp;
}

/// How many decimal places the unit after a number shifts it by, as 3 for "ms". Takes the unit.
std::optional<std::size_t> read_time_unit(StampScanner& in) {
  constexpr auto units = std::to_array<std::pair<std::string_view, std::size_t>>(
      {{"ms", 3}, {" ms", 3}, {"us", 6}, {" us", 6}, {"µs", 6}, {" µs", 6}});
  for (const auto& [text, places] : units) {
    if (in.skip(text)) return places;
  }
  in.skip("s");
  return std::nullopt;
}

/// Seconds, milliseconds and microseconds since 1970 have 10, 13 and 16 digits, until the year
/// 2033.
std::optional<std::size_t> places_since_epoch(std::string_view digits) {
  constexpr std::size_t digits_of_seconds = 10;
  const bool fits = digits.size() == 10 || digits.size() == 13 || digits.size() == 16;
  // Sixteen digits may as well be a request to unit 16 or 17, but its function code begins with 0.
  if (!fits || digits[0] != '1' || (digits.size() == 16 && digits[2] < '2')) return std::nullopt;
  return digits.size() - digits_of_seconds;
}

/// It needs more decimals than the next byte of a list would have digits, unless the number is a
/// cell of a spreadsheet that semicolons or tabs divide.
bool is_decimal_comma(const StampScanner& in) {
  if (in.peek() != ',') return false;
  const std::size_t decimals = in.digits(1).size();
  const char next = in.peek(1 + decimals);
  return (decimals == 6 && !is_letter(next)) || (decimals > 0 && (next == ';' || next == '\t'));
}

/// "12.345", "1234 ms" or "1772618400123". `places` is that of a unit which the line implies.
std::optional<Stamp> counted_time_at(std::string_view line, std::size_t begin,
                                     std::optional<std::size_t> places) {
  StampScanner in{line, begin};
  const std::string_view whole = in.digits();
  in.at += whole.size();
  const bool has_point = in.peek() == '.' || is_decimal_comma(in);
  const std::string_view decimals = has_point ? in.digits(1) : std::string_view();
  if (!decimals.empty()) in.at += 1 + decimals.size();
  if (const std::optional<std::size_t> stated = read_time_unit(in)) places = stated;
  if (!places && decimals.empty() && in.peek() != ':') places = places_since_epoch(whole);
  const bool runs_on = is_word_character(in.peek()) || in.peek() == '.' || in.peek() == '\0';
  const std::optional<Nanos> count = parse_number<Nanos>(whole);
  if (!count || runs_on || (decimals.empty() && !places)) return std::nullopt;
  const Nanos unit = unit_of_fraction(places.value_or(0));
  if (*count >= latest_time / unit) return std::nullopt;
  return Stamp{.time = *count * unit + fraction_of_second(decimals) / (second / unit),
               .unit = unit_of_fraction(decimals.size() + places.value_or(0)),
               .begin = begin,
               .end = in.at};
}

/// Where the number begins in a line that starts as `t=12.5` or `{"time": 12.5` does.
std::size_t after_time_key(std::string_view line, std::size_t begin) {
  for (const std::string_view key : {"timestamp", "time", "ts", "t"}) {
    const std::size_t end = begin + key.size();
    if (line.substr(begin).starts_with(key) && end < line.size() &&
        contains("=:\"", line.substr(end, 1))) {
      return std::min(line.find_first_not_of("=:\" ", end), line.size());
    }
  }
  return begin;
}

/// "24921 1772618400.5" or "[pid 24921] 1772618400.5", as strace -f -ttt writes.
std::optional<Stamp> time_after_process_id(std::string_view line, std::size_t begin) {
  StampScanner in{line, begin};
  in.skip("pid");
  while (in.skip(" ")) continue;
  if (in.number(1, 7) < 0) return std::nullopt;
  in.skip("]");
  while (in.skip(" ")) continue;
  std::optional<Stamp> stamp = counted_time_at(line, in.at, std::nullopt);
  if (!stamp || !is_date_in_log(stamp->time) || stamp->unit == second) return std::nullopt;
  stamp->begin = begin;
  return stamp;
}

/// A count that starts the line, or the "I (1234)" of ESP-IDF, which is in milliseconds.
std::optional<Stamp> counted_time(std::string_view line) {
  constexpr std::string_view level_mark = " (";
  if (is_letter(char_at(line, 0)) && line.substr(1).starts_with(level_mark)) {
    return counted_time_at(line, 1 + level_mark.size(), 3);
  }
  const std::size_t begin = line.find_first_not_of(" \t[({\"+<>");
  if (begin == std::string_view::npos) return std::nullopt;
  if (const std::optional<Stamp> stamp = minutes_and_seconds(line, begin)) return stamp;
  std::optional<Stamp> stamp = counted_time_at(line, after_time_key(line, begin), std::nullopt);
  if (stamp) stamp->begin = begin;
  return stamp ? stamp : time_after_process_id(line, begin);
}

}  // namespace

std::optional<Stamp> find_stamp(std::string_view line) {
  constexpr std::size_t furthest_time = 160;
  std::optional<Stamp> bare;
  for (std::size_t colon = line.find(':'); colon < furthest_time;
       colon = line.find(':', colon + 1)) {
    const std::optional<Stamp> stamp = clock_time_at(line, colon);
    if (!stamp) continue;
    // A system log puts its own coarse time in front of the program's.
    if (stamp->kind != Stamp::Kind::time_of_day || stamp->unit < second) return stamp;
    if (!bare) bare = stamp;
  }
  if (const std::optional<Stamp> dated = time_without_colons(line)) return dated;
  return bare ? bare : counted_time(line);
}

Nanos LogClock::time_of_dated(const Stamp& stamp) {
  const Nanos day_first = stamp.if_day_first.value_or(stamp.time);
  if (last_ && !day_first_shift_ &&
      std::abs(day_first - last_day_first_) < std::abs(stamp.time - *last_)) {
    day_first_shift_ = *last_ - last_day_first_;
  }
  last_day_first_ = day_first;
  return day_first_shift_ ? day_first + *day_first_shift_ : stamp.time;
}

Nanos LogClock::time_of(const Stamp& stamp) {
  Nanos time = stamp.time;
  if (stamp.kind == Stamp::Kind::time_of_day) {
    const bool wrapped = last_ && midnight_ + time < *last_ - one_day / 2;
    if (wrapped) midnight_ = (*last_ / one_day + (time < *last_ % one_day ? 1 : 0)) * one_day;
    time += midnight_;
  } else if (stamp.kind != Stamp::Kind::counted) {
    time = time_of_dated(stamp);
  }
  time = std::clamp<Nanos>(time, 0, latest_time);
  const Nanos placed = on_first_axis(time);
  last_ = time;
  return placed;
}

/// A device may count from its start until it learns the date, and logs get pasted together. The
/// step between the two kinds of time is no interval, so the later kind carries on from the first.
Nanos LogClock::on_first_axis(Nanos time) {
  const bool is_date = is_date_in_log(time);
  if (!last_) began_with_date_ = is_date;
  if (!last_ || is_date == began_with_date_) return time;
  if (!other_axis_shift_) other_axis_shift_ = *last_ - time;
  return std::clamp<Nanos>(time + *other_axis_shift_, 0, latest_time);
}

}  // namespace modtap
