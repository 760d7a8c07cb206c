#include "sniffer/doctor/detector.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace modtap {

bool is_rare(std::uint64_t count, std::uint64_t chances) {
  // One in a thousand; or one or two accidents, as long as hundreds of frames were good.
  constexpr std::uint64_t chances_for_each_error = 1000;
  constexpr std::uint64_t chances_for_each_accident = 200;
  return count * (count < fewest_to_report ? chances_for_each_accident : chances_for_each_error) <=
         chances;
}

/// By the Chernoff bound on the binomial tail.
bool beyond_chance(std::uint64_t hits, std::uint64_t tries, double rate) {
  constexpr double odds_against = 1000;
  const double seen = std::min(1.0, share(hits, tries));
  // In a long capture even a slight excess is no chance, though it shows only that `rate` is rough.
  constexpr double least_odds_ratio = 2;
  if (hits < fewest_to_report || seen * (1 - rate) <= least_odds_ratio * rate * (1 - seen))
    return false;
  const double rest = seen < 1 ? (1 - seen) * std::log((1 - seen) / (1 - rate)) : 0;
  return static_cast<double>(tries) * (seen * std::log(seen / rate) + rest) >
         std::log(odds_against);
}

std::string name_units(const std::vector<std::uint8_t>& units) {
  constexpr std::size_t most_named = 12;
  std::string text = units.size() == 1 ? "Unit " : "Units ";
  for (std::size_t i = 0; i < std::min(units.size(), most_named); ++i) {
    if (i > 0) text += i + 1 == units.size() ? " and " : ", ";
    text += std::to_string(units[i]);
  }
  if (units.size() > most_named) text += fmt::format(" and {} more", units.size() - most_named);
  return text;
}

std::string spaced_hex(ByteView bytes, std::size_t size) {
  return fmt::format("{:02X}{}", fmt::join(bytes, " "), size > bytes.size() ? " and more" : "");
}

std::string percent(double share) {
  constexpr double smallest_without_tenths = 0.1;
  return fmt::format("{:.{}f}%", share * 100, share < smallest_without_tenths ? 1 : 0);
}

std::string how_often(std::uint64_t count) {
  if (count == 1) return "once";
  return count == 2 ? "twice" : counted(count, "time");
}

std::string_view is_or_are(std::uint64_t count) { return count == 1 ? "is" : "are"; }

}  // namespace modtap
