#include "dissectors/logs/log_styles.hpp"

#include <algorithm>
#include <tuple>

#include "dissectors/logs/frame_likeness.hpp"
#include "dissectors/logs/unproven_bytes.hpp"
#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

constexpr std::size_t most_styles = 4096;
constexpr std::size_t twin_distance = 4;  // in frames
// Far more than chance gives, and far less than the worst bus that still works.
constexpr std::uint64_t most_lines_for_each_won = 500;

bool is_answered_by_itself(std::uint8_t code) {
  const Function* function = find_function(code);
  return code < 0x80 && (function == nullptr || function->request == function->reply);
}

bool are_twins(const Sighting& a, const Sighting& b) {
  const bool opposite = a.direction != b.direction && a.direction != Direction::unknown &&
                        b.direction != Direction::unknown;
  return a.hash == b.hash && a.style != b.style && !opposite;
}

StyleId family_of(const Reading& reading) {
  const std::string_view words = reading.label.words;
  return style_id(reading.run.notation, words.substr(words.rfind(' ') + 1),
                  reading.label.direction);
}

bool is_one_request(const Reading& reading) {
  const ByteView bytes = reading.run.bytes;
  return reading.is_one_frame &&
         role_by_form(bytes.first(bytes.size() - logged_crc_size)) == Role::request;
}

bool overlap(const ByteRun& a, const ByteRun& b) { return a.begin < b.end && b.begin < a.end; }

/// With the other readings in its notation: a line may hold a request and its reply.
std::size_t proven_alike(const Reading& reading, const LogLine& line) {
  std::size_t proven = 0;
  for (const Reading& any : line.readings) {
    if (any.run.notation == reading.run.notation) proven += any.proven;
  }
  return proven;
}

/// Whether no other reading of the same place, or of the same bytes, explains the line better.
bool wins(const Reading& reading, const LogLine& line) {
  return reading.proven > 0 &&
         std::none_of(line.readings.begin(), line.readings.end(), [&](const Reading& other) {
           const bool rival =
               other.run.notation != reading.run.notation &&
               (overlap(other.run, reading.run) || other.run.bytes == reading.run.bytes);
           if (!rival) return false;
           const std::size_t own = other.run.notation == Notation::scattered
                                       ? proven_alike(reading, line)
                                       : reading.proven;
           const std::size_t its = reading.run.notation == Notation::scattered
                                       ? proven_alike(other, line)
                                       : other.proven;
           return its > own || (its == own && other.run.notation < reading.run.notation);
         });
}

}  // namespace

bool LogStyles::Style::trusted() const {
  // Modbus/TCP has no checksum to go by, but neither is it damaged on the way.
  if (tcp_lines == lines_won && lines_won * 4 < lines) return false;
  return lines_won > 0 && lines_won * 2 >= proven_lines &&
         lines_won * most_lines_for_each_won >= lines;
}

void LogStyles::examine(std::span<LogLine> lines) {
  std::vector<std::pair<Reading*, std::size_t>> placed;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (Reading& reading : lines[i].readings) placed.emplace_back(&reading, i);
  }
  const auto order = [](const auto& at) {
    return std::tie(at.first->style, at.second, at.first->run.begin);
  };
  std::sort(placed.begin(), placed.end(),
            [&](const auto& a, const auto& b) { return order(a) < order(b); });
  by_style_.clear();
  std::vector<std::size_t> line_numbers;
  for (const auto& [reading, line] : placed) {
    by_style_.push_back(reading);
    line_numbers.push_back(line);
  }

  sightings_.clear();
  for (std::size_t begin = 0, end = 0; begin < by_style_.size(); begin = end) {
    while (end < by_style_.size() && by_style_[end]->style == by_style_[begin]->style) ++end;
    search_style(std::span(by_style_).subspan(begin, end - begin),
                 std::span(line_numbers).subspan(begin, end - begin));
  }
  std::erase_if(sightings_,
                [&](const Sighting& s) { return !wins(*s.readings.back(), lines[s.line]); });
  std::stable_sort(sightings_.begin(), sightings_.end(),
                   [](const Sighting& a, const Sighting& b) { return a.line < b.line; });
  mark_twins();
}

void LogStyles::search_style(std::span<Reading* const> readings,
                             std::span<const std::size_t> lines) {
  Bytes bytes;
  std::vector<std::size_t> ends;
  for (Reading* reading : readings) {
    reading->proven = 0;
    reading->has_twin = false;
    reading->last_frame.reset();
    append(bytes, reading->run.bytes);
    ends.push_back(bytes.size());
  }
  std::size_t first = 0;
  for (const FoundFrame& frame : search_frames(bytes, ends)) {
    while (ends[first] <= frame.begin) ++first;
    std::size_t last = first;
    for (std::size_t at = frame.begin; at < frame.end; at = ends[last++]) {
      readings[last]->proven += std::min(ends[last], frame.end) - at;
      readings[last]->encoding = frame.encoding;
    }
    if (frame.end == ends[first]) {
      readings[first]->last_frame = readings[first]->run.bytes.size() - (frame.end - frame.begin);
    }
    const ByteView wire = slice(bytes, frame.begin, frame.end - frame.begin);
    sightings_.push_back({lines[last - 1], std::hash<std::string_view>()(as_text(wire)),
                          readings[first]->style, readings[first]->label.direction,
                          is_answered_by_itself(frame.function),
                          readings.subspan(first, last - first)});
  }
}

void LogStyles::mark_twins() {
  for (std::size_t i = 0; i < sightings_.size(); ++i) {
    const Sighting& sighting = sightings_[i];
    const auto is_twin = [&](const Sighting& other) { return are_twins(sighting, other); };
    const std::size_t begin = i - std::min(i, twin_distance);
    const auto near = std::span(sightings_)
                          .subspan(begin)
                          .first(std::min(2 * twin_distance + 1, sightings_.size() - begin));
    if (std::any_of(near.begin(), near.end(), is_twin) ||
        (i < twin_distance && std::any_of(recent_.begin(), recent_.end(), is_twin))) {
      for (Reading* reading : sighting.readings) reading->has_twin = true;
    }
  }
}

void LogStyles::learn(std::span<const LogLine> lines) {
  forget_if_full();
  for (const LogLine& line : lines) {
    ++lines_learnt_;
    for (const Reading& reading : line.readings) {
      Style& style = styles_[reading.style];
      if (style.lines++ == 0) style.first_seen = lines_learnt_;
      style.direction = reading.label.direction;
      if (reading.proven > 0) ++style.proven_lines;
      if (!wins(reading, line)) continue;
      ++style.lines_won;
      if (reading.encoding == Encoding::tcp) ++style.tcp_lines;
    }
  }
  for (const Sighting& sighting : sightings_) {
    if (sighting.line < lines.size()) count_twins(sighting);
  }
  find_copies();
  note_what_is_trusted(lines);
  note_what_is_evident(lines);
}

void LogStyles::note_what_is_trusted(std::span<const LogLine> lines) {
  for (const LogLine& line : lines) {
    for (const Reading& reading : line.readings) {
      if (reading.proven == 0 || !style_of(reading).trusted()) continue;
      proven_.notations.set(static_cast<std::size_t>(reading.run.notation));
      proven_.directions.set(static_cast<std::size_t>(reading.label.direction));
      if (reading.is_one_frame) proven_.units.set(reading.run.bytes[0]);
      proven_.has_replies = proven_.has_replies || !is_one_request(reading);
      tcp_ = is_tcp(reading);
      if (proven_.families.size() < most_styles && !is_copy(reading)) {
        proven_.families.insert(family_of(reading));
      }
    }
  }
}

void LogStyles::note_what_is_evident(std::span<const LogLine> lines) {
  for (const LogLine& line : lines) {
    const auto is_settled = [&](const Reading& any) { return any.proven > 0 && is_trusted(any); };
    if (std::any_of(line.readings.begin(), line.readings.end(), is_settled)) continue;
    // Only the fullest reading of a line counts, or every notation that fits it would be believed.
    const Reading* fullest = nullptr;
    for (const Reading& reading : line.readings) {
      if ((fullest == nullptr || reading.run.bytes.size() > fullest->run.bytes.size()) &&
          (is_trusted(reading) || is_evidently_traffic(reading, line, proven_))) {
        fullest = &reading;
      }
    }
    if (fullest != nullptr) ++styles_[fullest->style].evident_lines;
  }
}

void LogStyles::count_twins(const Sighting& sighting) {
  // A reply that equals its request is no copy. It tells only where one of the two has a direction
  // and the other has none.
  const bool directed = sighting.direction != Direction::unknown;
  bool tells = !sighting.answered_by_itself;
  std::vector<StyleId> counted;
  for (const Sighting& earlier : recent_) {
    if (!are_twins(sighting, earlier) ||
        std::count(counted.begin(), counted.end(), earlier.style) > 0)
      continue;
    if (sighting.answered_by_itself && (directed || earlier.direction == Direction::unknown))
      continue;
    counted.push_back(earlier.style);
    ++twins_[{sighting.style, earlier.style}];
    if (!sighting.answered_by_itself) ++twins_[{earlier.style, sighting.style}];
    tells = true;
  }
  if (tells) ++styles_[sighting.style].frames;
  if (recent_.size() == twin_distance) recent_.pop_front();
  recent_.push_back(sighting);
  recent_.back().readings = {};
}

void LogStyles::find_copies() {
  std::unordered_map<StyleId, std::uint64_t> repeated;
  const auto standing = [&](StyleId id) {
    const Style& style = styles_[id];
    return std::tuple(style.direction != Direction::unknown, style.frames, ~style.first_seen, id);
  };
  for (const auto& [pair, count] : twins_) {
    if (standing(pair.first) < standing(pair.second)) repeated[pair.first] += count;
  }
  for (const auto& [id, count] : repeated) {
    Style& style = styles_[id];
    style.copy = count * 2 > style.frames;
  }
  for (const auto& [pair, count] : twins_) {
    if (!repeated.contains(pair.first)) styles_[pair.first].copy = false;
  }
}

void LogStyles::forget_if_full() {
  if (styles_.size() + twins_.size() <= most_styles) return;
  std::erase_if(styles_, [](const auto& entry) {
    return entry.second.lines_won + entry.second.evident_lines == 0;
  });
  if (styles_.size() + twins_.size() <= most_styles / 2) return;
  styles_.clear();
  twins_.clear();
}

const LogStyles::Style& LogStyles::style_of(const Reading& reading) const {
  return styles_.at(reading.style);
}

/// The log of a faulty bus may have no good frame at all, or none in one direction.
bool LogStyles::looks_like_traffic(const Reading& reading) const {
  if (reading.run.bytes.size() >= shortest_logged_frame && !reading.label.words.empty() &&
      proven_.families.contains(family_of(reading))) {
    return true;
  }
  // Without a direction, one row of a table that happens to begin like a frame is not enough.
  constexpr std::uint64_t most_lines_for_each_evident = 3;
  const Style& style = style_of(reading);
  const bool evident = reading.direction != Direction::unknown
                           ? style.evident_lines > 0
                           : style.evident_lines * most_lines_for_each_evident >= style.lines;
  return evident && may_be_traffic(reading);
}

/// A whole frame in a style that is otherwise read better in another notation.
bool LogStyles::is_lone_frame(const Reading& reading, const LogLine& line) const {
  return reading.is_one_frame && wins(reading, line) &&
         style_of(reading).lines < most_lines_for_each_won;
}

std::vector<const Reading*> LogStyles::choose(const LogLine& line) const {
  const auto merit = [&](const Reading& reading) {
    const bool trusted = style_of(reading).trusted();
    return std::tuple(trusted && reading.proven > 0, trusted, reading.proven, !is_copy(reading),
                      reading.run.bytes.size(),
                      proven_.notations[static_cast<std::size_t>(reading.run.notation)]);
  };
  const Reading* best = nullptr;
  for (const Reading& reading : line.readings) {
    if (!style_of(reading).trusted() && !is_lone_frame(reading, line) &&
        !looks_like_traffic(reading))
      continue;
    if (best == nullptr || merit(reading) > merit(*best)) best = &reading;
  }
  std::vector<const Reading*> chosen;
  if (best == nullptr) return chosen;
  // A row of a table may hold both a request and its reply.
  for (const Reading& reading : line.readings) {
    const bool another =
        reading.run.notation == best->run.notation && reading.is_one_frame &&
        !overlap(reading.run, best->run) &&
        (reading.run.bytes != best->run.bytes || reading.label.direction != best->label.direction);
    if (&reading == best || another) chosen.push_back(&reading);
  }
  std::sort(chosen.begin(), chosen.end(),
            [](const Reading* a, const Reading* b) { return a->run.begin < b->run.begin; });
  return chosen;
}

bool LogStyles::is_copy(const Reading& reading) const { return style_of(reading).copy; }

bool LogStyles::is_trusted(const Reading& reading) const { return style_of(reading).trusted(); }

bool LogStyles::is_tcp(const Reading& reading) const {
  const Style& style = style_of(reading);
  if (style.lines_won == 0) return tcp_;
  if (reading.proven > 0 && reading.encoding != Encoding::tcp) {
    // A rare serial frame that begins or ends within a line of Modbus/TCP is there by chance.
    constexpr std::uint64_t lines_for_each_by_chance = 100;
    return !reading.is_one_frame &&
           (style.lines_won - style.tcp_lines) * lines_for_each_by_chance < style.lines_won;
  }
  // The zeros in a serial frame now and then look like a header, so one alone is not believed.
  return style.tcp_lines * (reading.is_one_frame ? 50 : 2) > style.lines_won;
}

}  // namespace modtap
