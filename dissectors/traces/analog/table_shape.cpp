#include "dissectors/traces/analog/table_shape.hpp"

#include <cmath>
#include <functional>

#include "dissectors/base/csv.hpp"
#include "dissectors/base/text.hpp"
#include "dissectors/logs/text_head.hpp"
#include "dissectors/traces/analog/table_header.hpp"
#include "dissectors/traces/analog/table_number.hpp"

namespace modtap {
namespace {

/// The longest header known has 30 lines, and times that repeat have moved on well before this.
constexpr std::size_t lines_examined = 400;
constexpr std::size_t most_lines_above = 100;
constexpr std::size_t fewest_rows = 8;
/// A bit at 50 baud lasts 20 ms. A slower table is a data logger's.
constexpr double longest_interval = 0.005;

struct NumberGrid {
  std::vector<TableCells> lines;
  std::vector<std::size_t> columns;  ///< those that hold numbers
  std::size_t first_row = 0;
  bool has_words = false;  ///< in another column of the rows

  [[nodiscard]] std::span<const TableCells> above() const {
    return std::span(lines).first(first_row);
  }
  [[nodiscard]] std::span<const TableCells> rows() const {
    return std::span(lines).subspan(first_row);
  }
  [[nodiscard]] std::vector<double> numbers_in(std::size_t column) const {
    std::vector<double> numbers;
    for (const TableCells& row : rows()) {
      if (column >= row.size()) continue;
      if (const auto number = number_in_cell(row[column])) numbers.push_back(*number);
    }
    return numbers;
  }
  /// Its first column has a number, and no other of `columns` has a word.
  [[nodiscard]] bool is_row(const TableCells& cells) const {
    return columns.back() < cells.size() && !cells[columns[0]].empty() &&
           std::all_of(columns.begin(), columns.end(), [&](std::size_t column) {
             return cells[column].empty() || number_in_cell(cells[column]);
           });
  }
};

TableCells cells_of(std::string_view line, char separator) {
  TableCells cells;
  split_csv_row(trim(line), separator, cells);
  if (separator == ' ') std::erase(cells, "");
  return cells;
}

std::optional<NumberGrid> grid_of(std::span<const std::string_view> lines, char separator) {
  NumberGrid grid;
  // One of the last lines, which is a row unless this is no such table. The very last may be cut.
  const TableCells model = cells_of(lines[lines.size() - 3], separator);
  for (std::size_t column = 0; column < model.size(); ++column) {
    const bool is_logic_pod = model[column].starts_with("0x");
    if (number_in_cell(model[column])) {
      grid.columns.push_back(column);
    } else if (!model[column].empty() && !is_logic_pod) {
      if (separator == ' ') return std::nullopt;  // a remark would be any number of cells
      grid.has_words = true;
    }
  }
  if (grid.columns.empty() || (model.size() == 1 && separator != ',')) return std::nullopt;
  for (const std::string_view line : lines) grid.lines.push_back(cells_of(line, separator));
  for (; grid.first_row + fewest_rows <= lines.size(); ++grid.first_row) {
    const auto rows = grid.rows().first(fewest_rows - 1);
    if (std::all_of(rows.begin(), rows.end(), [&](const auto& row) { return grid.is_row(row); }))
      return grid;
    if (grid.first_row == most_lines_above) break;
  }
  return std::nullopt;
}

bool counts_rows(std::span<const double> numbers) {
  return std::adjacent_find(numbers.begin(), numbers.end(),
                            [](double a, double b) { return b != a + 1; }) == numbers.end();
}

/// Owon's count down, and times with too few digits repeat.
bool could_be_times(std::span<const double> numbers) {
  return (std::is_sorted(numbers.begin(), numbers.end()) ||
          std::is_sorted(numbers.begin(), numbers.end(), std::greater())) &&
         numbers.front() != numbers.back();
}

void assign_columns(const NumberGrid& grid, std::span<const ColumnHeading> headings,
                    TableShape& shape) {
  std::vector<double> times;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const ColumnHeading& heading = headings[i];
    const std::vector<double> numbers = grid.numbers_in(grid.columns[i]);
    const bool has_unit = heading.seconds || heading.volts;
    if (numbers.empty() || numbers == times || (!has_unit && counts_rows(numbers))) continue;
    const bool comes_first = !shape.time && shape.channels.empty() && i + 1 < headings.size();
    if (heading.seconds || (!has_unit && comes_first && could_be_times(numbers))) {
      if (shape.time) continue;  // some repeat the time beside each channel
      shape.time = {grid.columns[i], heading.seconds.value_or(1)};
      times = numbers;
    } else {
      shape.channels.push_back({grid.columns[i], heading.volts.value_or(1), heading.name});
    }
  }
}

void name_channels(std::vector<TableShape::Column>& channels) {
  constexpr std::size_t longest_name = 64;
  const bool alike = channels.size() > 1 && channels[0].name == channels[1].name;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    std::string& name = channels[i].name;
    name = name.empty() || alike ? "CH" + std::to_string(i + 1)
                                 : printable(name.substr(0, longest_name));
  }
}

/// It is not a table of bytes, of logic levels or of a data logger's readings.
bool looks_like_voltages(const NumberGrid& grid, const TableShape& shape) {
  const auto has_fraction = [&](const TableCells& row) {
    return std::any_of(shape.channels.begin(), shape.channels.end(), [&](const auto& channel) {
      return channel.index < row.size() &&
             row[channel.index].find_first_of(".,") != std::string_view::npos;
    });
  };
  if (std::none_of(grid.rows().begin(), grid.rows().end(), has_fraction)) return false;
  if (!shape.time) return shape.stated_interval.has_value();
  const std::vector<double> times = grid.numbers_in(shape.time->index);
  const double span = std::abs(times.back() - times.front()) * shape.time->factor;
  return span <= longest_interval * static_cast<double>(times.size());
}

}  // namespace

std::optional<TableShape> TableShape::of(ByteView head) {
  const std::string text = text_of_head(head);
  std::vector<std::string_view> lines = lines_of_head(text);
  std::erase_if(lines, is_empty_row);
  lines.resize(std::min(lines.size(), lines_examined));
  if (lines.size() < fewest_rows) return std::nullopt;
  for (const char separator : {';', '\t', ',', ' '}) {
    const std::optional<NumberGrid> grid = grid_of(lines, separator);
    if (!grid) continue;
    TableShape shape{.separator = separator,
                     .lines_above = grid->first_row,
                     .stated_interval = modtap::stated_interval(grid->above())};
    const std::vector<ColumnHeading> headings = read_headings(grid->above(), grid->columns);
    assign_columns(*grid, headings, shape);
    const bool in_volts = std::any_of(headings.begin(), headings.end(),
                                      [](const ColumnHeading& each) { return each.volts; });
    if (shape.channels.empty()) continue;
    // Words beside the numbers are usual in a log, so such a table needs both signs.
    const bool is_waveform = grid->has_words ? in_volts && looks_like_voltages(*grid, shape)
                                             : in_volts || looks_like_voltages(*grid, shape);
    if (!is_waveform) continue;
    name_channels(shape.channels);
    return shape;
  }
  return std::nullopt;
}

}  // namespace modtap
