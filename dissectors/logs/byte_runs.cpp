#include "dissectors/logs/byte_runs.hpp"

#include <algorithm>
#include <array>

#include "dissectors/base/text.hpp"
#include "dissectors/logs/characters.hpp"
#include "dissectors/logs/escaped_text.hpp"
#include "dissectors/logs/numerals.hpp"

namespace modtap {
namespace {

std::optional<std::uint8_t> decimal_byte(const Numeral& numeral) {
  if (numeral.prefixed || numeral.digits.size() > 3) return std::nullopt;
  const std::optional<std::uint8_t> value = parse_number<std::uint8_t>(numeral.digits);
  if (!value || !numeral.negative) return value;
  return static_cast<std::uint8_t>(-*value);  // Java's bytes are signed
}

bool is_written_in(Notation notation, const Numeral& numeral) {
  const std::size_t size = numeral.digits.size();
  switch (notation) {
    case Notation::pairs: return size == 2 && !numeral.prefixed;
    case Notation::prefixed: return size <= 2 && numeral.prefixed;
    case Notation::unpadded: return size <= 2 && !numeral.prefixed;
    case Notation::swapped_words: return size == 4;
    case Notation::decimal: return decimal_byte(numeral).has_value();
    default: return size % 2 == 0;
  }
}

void append_numeral(Bytes& bytes, Notation notation, const Numeral& numeral) {
  const std::string_view digits = numeral.digits;
  if (notation == Notation::decimal) {
    bytes.push_back(decimal_byte(numeral).value_or(0));
  } else if (digits.size() == 1) {
    bytes.push_back(static_cast<std::uint8_t>(hex_digit(digits[0])));
  } else {
    for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
      bytes.push_back(
          static_cast<std::uint8_t>(hex_digit(digits[i]) * 16 + hex_digit(digits[i + 1])));
    }
    if (notation == Notation::swapped_words) std::iter_swap(bytes.end() - 2, bytes.end() - 1);
  }
}

/// Whether `text` is the column in which a dump shows `bytes` again as characters.
bool is_ascii_column(std::string_view text, ByteView bytes) {
  constexpr std::size_t widest_dump = 64;
  constexpr std::size_t before_a_gap = 8;  // some columns have one in the middle
  if (bytes.size() > widest_dump) return false;
  for (std::size_t i = 0; i < std::min(bytes.size(), before_a_gap); ++i) {
    const auto wanted = static_cast<char>(bytes[i]);
    const char shown = i < text.size() ? text[i] : ' ';
    if (!is_ascii(shown) && i >= 2) return true;  // from here on characters take several bytes
    if (wanted >= ' ' && wanted <= '~' ? shown != wanted : is_word_character(shown)) return false;
  }
  return true;
}

/// Keeps the two longest of the runs offered; of equals, the later.
class LongestRuns {
 public:
  void offer(const ByteRun& run) {
    if (run.bytes.empty() || run.bytes.size() < best_[1].bytes.size()) return;
    best_[1] = run;
    if (best_[1].bytes.size() >= best_[0].bytes.size()) std::swap(best_[0], best_[1]);
  }
  void move_to(std::vector<ByteRun>& runs) {
    for (ByteRun& run : best_) {
      if (!run.bytes.empty()) runs.push_back(std::move(run));
    }
  }

 private:
  std::array<ByteRun, 2> best_;
};

/// Joins the numerals of one notation that are separated alike.
class RunJoiner {
 public:
  RunJoiner(std::string_view line, Notation notation, LongestRuns& longest)
      : line_(line), run_{.notation = notation}, longest_(longest) {}

  void join(const std::vector<Numeral>& numerals) {
    for (std::size_t i = 0; i < numerals.size(); ++i) {
      const Numeral& numeral = numerals[i];
      if (!is_written_in(run_.notation, numeral)) {
        end_run();
        continue;
      }
      if (count_ > 0 && !continues(numeral)) {
        const bool took_next_runs_first = begins_with_last(numeral.before);
        end_run();
        if (took_next_runs_first) add(numerals[i - 1]);
      }
      add(numeral);
    }
    end_run();
  }

 private:
  [[nodiscard]] bool continues(const Numeral& numeral) const {
    const Separator& next = numeral.before;
    if (count_ == 1) return next.can_join_bytes;
    const std::size_t size = run_.bytes.size();
    // A last byte alone can spell the first two by chance, as the 44 38 in "44 38 00 ... D8" does.
    constexpr std::size_t shortest_row = 8;
    const bool ends_row = size % shortest_row == 0 && line_.size() > run_.end + shortest_row;
    if ((next.spaces > separator_.spaces || ends_row) && shows_ascii_column(numeral)) return false;
    // Dumps mark the middle of a line.
    const bool middle =
        size == 8 && separator_.marks == 0 && (next.marks == '-' || next.marks == '|');
    return middle || (next.can_join_bytes && next.marks == separator_.marks &&
                      next.spaces <= separator_.spaces + 2);
  }

  [[nodiscard]] bool shows_ascii_column(const Numeral& next) const {
    // The column may itself begin with spaces.
    for (std::size_t at = run_.end + 1; at <= std::min(next.begin, run_.end + 6); ++at) {
      if (is_ascii_column(line_.substr(at), run_.bytes)) return true;
    }
    return false;
  }

  /// As in "12-01 03 00" or "10 20 01:03:00", where the bytes begin at 01.
  [[nodiscard]] bool begins_with_last(const Separator& next) const {
    return count_ >= 2 && next.can_join_bytes && next.marks != separator_.marks &&
           next.marks != '\t' && (count_ == 2 || (next.spaces == 0 && separator_.spaces > 0));
  }

  void add(const Numeral& numeral) {
    if (count_ == 1) separator_ = numeral.before;
    ++count_;
    run_.end = numeral.end;
    if (count_ == 1) first_digits_ = numeral.digits.size();
    if (count_ == 1 && run_.notation == Notation::groups_after_offset) return;
    if (run_.bytes.empty()) run_.begin = numeral.begin;
    append_numeral(run_.bytes, run_.notation, numeral);
  }

  void end_run() {
    const bool is_offset = count_ == 1 && run_.bytes.size() > 1 && char_at(line_, run_.end) == ':';
    // Two digits that are spaced like the bytes after them are a byte too.
    const bool lost_a_byte = run_.notation == Notation::groups_after_offset && first_digits_ == 2 &&
                             separator_.spaces <= 1;
    if (!is_offset && !lost_a_byte) longest_.offer(run_);
    run_.bytes.clear();
    count_ = 0;
  }

  std::string_view line_;
  ByteRun run_;
  LongestRuns& longest_;
  std::size_t count_ = 0;
  std::size_t first_digits_ = 0;
  Separator separator_;
};

void offer_ascii_frames(std::string_view line, const std::vector<Numeral>& numerals,
                        LongestRuns& longest) {
  constexpr std::size_t fewest_digits = 6;
  for (const Numeral& numeral : numerals) {
    if (char_at(line, numeral.begin - 1) != ':' || numeral.digits.size() < fewest_digits) continue;
    ByteRun run{Notation::ascii_frame, numeral.begin - 1, numeral.end};
    append(run.bytes, as_bytes(line.substr(run.begin, run.end - run.begin)));
    append(run.bytes, as_bytes("\r\n"));
    longest.offer(run);
  }
}

/// Takes the plainest kind of byte that the line has several of, whatever stands between them.
ByteRun scattered_run(std::string_view line, const std::vector<Numeral>& numerals) {
  constexpr std::size_t several = 4;
  std::array<ByteRun, 3> kinds;  // in parentheses, prefixed, bare
  for (const Numeral& numeral : numerals) {
    const bool enclosed =
        char_at(line, numeral.begin - 1) == '(' && char_at(line, numeral.end) == ')';
    const bool decimal = enclosed && numeral.digits.size() == 3;
    if (!decimal && numeral.digits.size() != 2) continue;
    const std::size_t unenclosed = numeral.prefixed ? 1 : 2;
    ByteRun& run = kinds.at(enclosed ? 0 : unenclosed);
    if (run.bytes.empty()) run = {Notation::scattered, numeral.begin};
    run.end = numeral.end;
    append_numeral(run.bytes, decimal ? Notation::decimal : Notation::pairs, numeral);
  }
  for (ByteRun& run : kinds) {
    if (run.bytes.size() >= several) return std::move(run);
  }
  return {};
}

}  // namespace

std::string_view name_of(Notation notation) {
  switch (notation) {
    case Notation::ascii_frame: return "Modbus ASCII frames";
    case Notation::swapped_words: return "little-endian words in hex";
    case Notation::escaped: return "escaped strings";
    case Notation::decimal: return "decimal bytes";
    case Notation::scattered: return "bytes among other text";
    default: return "hex bytes";
  }
}

std::vector<ByteRun> find_byte_runs(std::string_view line, Notations notations) {
  const std::vector<Numeral> numerals = numerals_of(line);
  std::vector<ByteRun> runs;
  for (std::size_t i = 0; i < notation_count; ++i) {
    if (!notations[i]) continue;
    const auto notation = static_cast<Notation>(i);
    LongestRuns longest;
    if (notation == Notation::escaped) {
      for (const ByteRun& run : find_escaped_strings(line)) longest.offer(run);
    } else if (notation == Notation::ascii_frame) {
      offer_ascii_frames(line, numerals, longest);
    } else if (notation == Notation::scattered) {
      longest.offer(scattered_run(line, numerals));
    } else {
      RunJoiner(line, notation, longest).join(numerals);
    }
    longest.move_to(runs);
  }
  return runs;
}

}  // namespace modtap
