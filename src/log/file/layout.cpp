// Finds the delimiter and the header. The best witness is the rule file: the header is the row that holds the
// names which it uses. Where no row does, it is the first that is as wide and as full as the table below it.
#include "log/file/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/code_page.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/habits.hpp"
#include "log/limits.hpp"
#include "rules/inference.hpp"

namespace satbo::log {
namespace {

using rules::Type;

/// The start of the file, under one delimiter.
struct Reading {
  char delimiter;
  std::vector<SeenRow> rows;
  std::size_t usual_width = 0;
  std::size_t most_filled = 0;
  std::size_t header = 0;
  std::size_t names_found = 0;

  bool suits_table(const SeenRow& row) const {
    return row.cells.size() + 1 >= usual_width && row.cells.size() * 2 > usual_width &&
           row.filled * 2 > most_filled;
  }

  std::size_t rows_below_header(std::size_t width) const {
    return std::count_if(rows.begin() + header + 1, rows.end(),
                         [&](const SeenRow& row) { return row.cells.size() == width; });
  }

  auto merit() const {
    const std::size_t width = rows.empty() ? 0 : rows[header].cells.size();
    const std::size_t below = width > 1 ? rows_below_header(width) : 0;
    // Decimal commas can split rows evenly too, but leave the true delimiter inside the header's cells.
    const bool is_clean = below > 0 && std::ranges::none_of(rows[header].cells, [](const std::string& cell) {
                            return cell.find_first_of(";\t") != cell.npos;
                          });
    return std::tuple(names_found, is_clean, below, width);
  }
};

std::vector<SeenRow> first_rows(std::string_view start, char delimiter, bool is_sheet,
                                std::size_t first_line) {
  constexpr std::size_t kMostRows = 300;
  CsvGrid grid(start, delimiter, is_sheet);
  std::vector<SeenRow> rows;
  const auto offset = [&](std::size_t i) -> std::size_t {
    return i == grid.rows().size() ? start.size() : grid.raw(grid.rows()[i]).data() - start.data();
  };
  bool gap = false;
  for (std::size_t i = 0; i < grid.rows().size() && rows.size() < kMostRows; ++i) {
    CsvGrid::Row row = grid.rows()[i];
    if (row.line + 1 < first_line) continue;
    row.width = std::min<std::uint32_t>(row.width, kMaxColumns + 1);
    SeenRow seen{row.line, offset(i), offset(i + 1), {}, 0, gap};
    for (const std::string_view cell : grid.cells(row)) {
      repair_legacy_lines(seen.cells.emplace_back(cell));
      seen.filled += cell.empty() ? 0 : 1;
    }
    gap = seen.filled == 0;
    if (!gap) rows.push_back(std::move(seen));
  }
  return rows;
}

std::size_t names_in(const SeenRow& row, const std::set<std::string>& names) {
  std::set<std::string> found;
  for (const std::string& cell : row.cells) {
    const std::string name = bare_name(cell);
    // A repeated name is known by its place.
    const std::string placed = name + std::to_string(&cell - row.cells.data() + 1);
    if (names.contains(name)) found.insert(name);
    if (!name.empty() && names.contains(placed)) found.insert(placed);
  }
  return found.size();
}

void find_header(Reading& reading, const std::set<std::string>& names) {
  constexpr std::size_t kTableRows = 3;
  std::pair<std::size_t, bool> best{0, false};
  std::size_t table_rows = 0;
  for (std::size_t i = 0; i < reading.rows.size(); ++i) {
    const SeenRow& row = reading.rows[i];
    const std::pair merit{names_in(row, names), reading.suits_table(row)};
    // Further down a table, a cell that spells a field's name is a value.
    const bool may_head =
        table_rows < kTableRows || row.follows_gap || (merit.first > 1 && merit.first == names.size());
    if (may_head && merit > best) {
      best = merit;
      reading.header = i;
    }
    table_rows += merit.second ? 1 : 0;
  }
  reading.names_found = best.first;
}

Reading read_start(std::string_view start, char delimiter, bool is_sheet, const std::set<std::string>& names,
                   std::size_t header_line) {
  Reading reading{delimiter, first_rows(start, delimiter, is_sheet, header_line)};
  std::map<std::size_t, std::size_t> cells_by_width;
  for (const SeenRow& row : reading.rows) cells_by_width[row.cells.size()] += row.cells.size();
  if (reading.rows.empty()) return reading;
  reading.usual_width =
      std::ranges::max_element(cells_by_width, {}, [](const auto& entry) { return entry.second; })->first;
  for (const SeenRow& row : reading.rows) {
    if (row.cells.size() == reading.usual_width)
      reading.most_filled = std::max(reading.most_filled, row.filled);
  }
  if (header_line == 0) {
    find_header(reading, names);
  } else {
    reading.names_found = names_in(reading.rows[0], names);
  }
  return reading;
}

Reading best_reading(std::string_view start, bool is_sheet, const std::set<std::string>& names,
                     const FileOptions& options) {
  const auto under = [&](char delimiter) {
    return read_start(start, delimiter, is_sheet, names, options.header_line);
  };
  if (is_sheet) return under(',');
  if (options.delimiter != 0) return under(options.delimiter);
  if (start.starts_with("sep=") && start.size() > 5 &&
      std::string_view(",;|\t").find(start[4]) != start.npos) {
    return under(start[4]);
  }
  Reading best = under(',');
  for (const char delimiter : {';', '\t', '|'}) {
    Reading other = under(delimiter);
    // A tie goes against the comma, which may be a decimal mark; in one column, only if most rows have one.
    const bool wins_tie =
        best.delimiter == ',' && best.usual_width > 1 && (other.usual_width > 1 || delimiter == '\t');
    if (other.merit() > best.merit() || (other.merit() == best.merit() && wins_tie)) best = std::move(other);
  }
  return best;
}

/// The first row, if the declarations name the columns and no header does.
std::optional<std::size_t> headerless_start(const Reading& reading, const rules::Schema& declared) {
  if (declared.size() != reading.usual_width || reading.names_found * 2 > declared.size())
    return std::nullopt;
  const auto first = std::ranges::find_if(reading.rows, [&](const SeenRow& row) {
    return row.cells.size() == declared.size() && (&row == reading.rows.data() || reading.suits_table(row));
  });
  if (first == reading.rows.end()) return std::nullopt;
  bool has_value = false;
  bool has_word = false;
  for (std::size_t i = 0; i < declared.size(); ++i) {
    const Type kind = kind_of(first->cells[i]);
    if (!rules::is_ordered(declared[i].type) || kind == Type::Null) continue;
    (kind == Type::Text ? has_word : has_value) = true;
  }
  const auto index = static_cast<std::size_t>(first - reading.rows.begin());
  if (reading.names_found > 0 && (!has_value || reading.header <= index + 2)) return std::nullopt;
  return has_word && !has_value ? std::nullopt : std::optional(index);
}

/// Rows may end with delimiters that the header lacks, or the reverse.
std::size_t row_width(const Reading& reading) {
  const std::vector<std::string>& header = reading.rows[reading.header].cells;
  const auto is_blank_from = [](const std::vector<std::string>& cells, std::size_t first) {
    return first >= cells.size() ||
           std::all_of(cells.begin() + first, cells.end(), std::mem_fn(&std::string::empty));
  };
  const std::size_t first_width =
      reading.rows[std::min(reading.header + 1, reading.rows.size() - 1)].cells.size();
  for (const std::size_t width : {reading.usual_width, first_width, header.size() + 1, header.size() - 1}) {
    if (reading.rows_below_header(width) <= reading.rows_below_header(header.size())) continue;
    const auto ends_blank = [&](const SeenRow& row) {
      return is_blank_from(row.cells, std::min(width, header.size()));
    };
    const auto table = reading.rows.begin() + reading.header;
    if (ends_blank(*table) &&
        std::count_if(table, reading.rows.end(), ends_blank) * 2 > reading.rows.end() - table)
      return width;
  }
  return header.size();
}

}  // namespace

std::size_t Layout::names_among(const std::vector<std::string_view>& cells) const {
  return std::ranges::count_if(cells,
                               [&](std::string_view cell) { return bare_names.contains(bare_name(cell)); });
}

bool Layout::fits(std::string_view cell, std::size_t column) const {
  if (columns[column].kind == Type::Text) return true;
  const Type kind = kind_of(cell);
  return kind == Type::Null || kind == columns[column].kind;
}

bool Layout::may_end_early(const std::vector<std::string_view>& cells) const {
  // One cell alone is more likely a note, or the rest of a broken line.
  if (cells.size() >= columns.size() || (cells.size() == 1 && (columns.size() > 2 || !is_figure(cells[0]))))
    return false;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!fits(cells[i], i)) return false;
  }
  return true;
}

Layout find_csv_layout(std::string_view start, const Input& input, const rules::RuleFile& rules,
                       const FileOptions& options) {
  const std::string& name = input.name;
  std::set<std::string> names;
  for (const rules::Field& field : infer_schema(rules, rules.declarations))
    names.insert(bare_name(field.name));
  names.erase("");
  const Reading reading = best_reading(start, input.is_sheet, names, options);
  if (trim(start).empty()) throw EmptyFile(name + ": the file is empty");
  if (options.header_line != 0 && (reading.rows.empty() || reading.rows[0].line + 1 != options.header_line)) {
    throw InputError(fmt::format("{}:{}: --header-line names a line on which no header starts", name,
                                 options.header_line));
  }
  if (reading.rows.empty()) throw EmptyFile(name + ": the file is empty");
  const std::optional<std::size_t> headerless =
      options.header_line == 0 ? headerless_start(reading, rules.declarations) : std::nullopt;
  const std::size_t top = headerless.value_or(reading.header);
  const SeenRow& first = reading.rows[top];
  if (first.cells.size() > kMaxColumns) {
    throw InputError(
        fmt::format("{}:{}: over the limit of {} columns", name, first.line + 1, with_commas(kMaxColumns)));
  }
  Layout layout{.delimiter = reading.delimiter,
                .is_sheet = input.is_sheet,
                .stores_numbers = input.is_sheet,
                .places = {input.is_sheet ? "sheet row" : "line"},
                .width = headerless ? first.cells.size() : row_width(reading)};
  layout.skipped_bytes = headerless ? first.begin : first.end;
  layout.skipped_lines = input.is_sheet ? first.line + (headerless ? 0 : 1)
                                        : count_line_ends(start.substr(0, layout.skipped_bytes));
  for (std::size_t i = 0; i < std::min(layout.width, first.cells.size()); ++i) {
    layout.columns.push_back({headerless ? rules.declarations[i].name : first.cells[i]});
    if (!headerless && !first.cells[i].empty()) layout.bare_names.insert(bare_name(first.cells[i]));
  }
  layout.header_width = first.cells.size();
  if (first.line > 0) {
    layout.notes.push_back(fmt::format("left out {} above the {}", count_of(first.line, "line"),
                                       headerless ? "table" : "header"));
  }
  if (headerless) {
    layout.notes.emplace_back("found no header, so the FIELD statements name the columns");
  } else {
    layout.header = start.substr(first.begin, first.end - first.begin);
    layout.header.erase(layout.header.find_last_not_of("\r\n") + 1);
    const bool is_unclosed =
        CsvGrid(layout.header + "\n", layout.delimiter).rows()[0].quoting != CsvGrid::Quoting::Sound;
    if (is_unclosed)
      throw InputError(fmt::format("{}:{}: a quote in the header is not closed", name, first.line + 1));
    const LegacyLines legacy = repair_legacy_lines(layout.header);
    if (legacy.foreign != 0)
      throw InputError(fmt::format("{}:{}: {}", name, first.line + 1, explain_unknown_encoding(start)));
    layout.header_is_legacy = legacy.count != 0;
    if (layout.header_is_legacy) layout.notes.emplace_back("read the header as Windows-1252");
  }
  learn_habits(reading.rows, headerless ? top : top + 1, layout);
  return layout;
}

}  // namespace satbo::log
