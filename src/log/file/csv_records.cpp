// Sorts a chunk's rows into data and the furniture of a spreadsheet: empty rows, totals, notes and repeats of
// the header. A row is taken for furniture only where it could hardly be a transaction, and is always
// remarked.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/records.hpp"
#include "log/file/spelling.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

using rules::Type;

/// Bytes that a cell can't start or end with and still be ready for use.
constexpr std::array<bool, 256> kWrapsCell = [] {
  std::array<bool, 256> wraps{};
  for (const int byte : {0x20, 0x09, 0x22, 0xC2, 0xA0}) wraps[byte] = true;
  return wraps;
}();

bool wraps_cell(char byte) {
  return kWrapsCell[static_cast<unsigned char>(byte)];
}

std::size_t filled_count(const Cells& cells) {
  return cells.size() - std::ranges::count(cells, std::string_view());
}

class CsvRecords : public Records {
 public:
  CsvRecords(const Chunk& chunk, const Layout& layout)
      : layout_(layout), grid_(chunk.text, layout.delimiter) {
    const std::vector<Row>& rows = grid_.rows();
    line_count = grid_.line_count();
    for (auto* list : {&lines, &places, &firsts_}) list->reserve(rows.size());
    const std::vector<std::optional<Remark>> tail =
        chunk.is_last ? sort_tail(chunk.is_first) : std::vector<std::optional<Remark>>();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows.size() - i <= tail.size()) {
        remarks.add(tail[rows.size() - i - 1].value_or(Remark::Filler), rows[i].line);
      } else if (is_ordinary(rows[i])) {
        keep(rows[i]);
      } else {
        sort_row(rows[i], i + 1 < rows.size() ? rows[i + 1].line : line_count);
      }
    }
  }

  void get_cells(std::size_t column, const std::vector<std::string>& missing, bool /*as_text*/,
                 Cells& cells) override {
    std::array<bool, 256> needs_look = kWrapsCell;
    for (const std::string& word : missing) needs_look[static_cast<unsigned char>(word[0])] = true;
    const auto tidy = [&](std::string_view cell) {
      return cell.empty() || std::ranges::find(missing, cell) != missing.end() ? std::string_view() : cell;
    };
    cells.resize(firsts_.size());
    for (std::size_t row = 0; row < firsts_.size(); ++row) {
      const std::string_view cell = grid_.raw(firsts_[row], column);
      if (cell.empty()) {
        cells[row] = {};
      } else if (needs_look[static_cast<unsigned char>(cell[0])] || wraps_cell(cell.back())) {
        cells[row] = tidy(grid_.clean(cell, was_padded));
      } else {
        cells[row] = cell;
      }
    }
    for (const auto& [row, whole] : realigned_) cells[row] = tidy(whole[column]);
  }

 private:
  using Row = CsvGrid::Row;

  void keep(const Row& row) {
    add_row(row.line);
    firsts_.push_back(row.first);
  }

  /// A quick test that nearly every row passes.
  bool is_ordinary(const Row& row) const {
    const std::string_view text = grid_.raw(row);
    if (row.width != layout_.width || row.width != layout_.columns.size() ||
        row.quoting != CsvGrid::Quoting::Sound || text.size() - 1 >= kMaxCellBytes || repeats_header(text)) {
      return false;
    }
    const char* start = text.data() + (text[0] == '"' ? 1 : 0);
    return *start != layout_.delimiter && !wraps_cell(*start) && !may_start_label(load<std::uint32_t>(start));
  }

  bool repeats_header(std::string_view text) const {
    take(text, kByteOrderMark);
    return text.size() == layout_.header.size() && !text.empty() && text[0] == layout_.header[0] &&
           text == layout_.header;
  }

  void sort_row(const Row& row, std::size_t next_line) {
    if (grid_.raw(row).empty()) return remarks.add(Remark::Filler, row.line);
    if (row.quoting != CsvGrid::Quoting::Sound) return refuse_quoting(row, next_line);
    if (row.width > kMaxColumns)
      throw FatalFault{row.line, fmt::format("over the limit of {} columns", with_commas(kMaxColumns))};
    Cells cells = grid_.cells(row);
    if (std::ranges::any_of(cells, [](std::string_view cell) { return cell.size() > kMaxCellBytes; })) {
      throw FatalFault{row.line, fmt::format("a cell is over the limit of {} MiB", kMaxCellBytes >> 20)};
    }
    if (filled_count(cells) == 0) return remarks.add(Remark::Filler, row.line);
    if (repeats_header(grid_.raw(row))) return remarks.add(Remark::RepeatedHeader, row.line);
    if (const std::optional<std::size_t> label = total_label(cells); label && cannot_be_data(cells, *label)) {
      return remarks.add(Remark::Total, row.line);
    }
    if (row.width == layout_.width && (row.width == layout_.columns.size() || cells.back().empty()))
      return keep(row);
    if (row.width + 1 == layout_.width && layout_.width == layout_.columns.size() && realign(cells)) {
      // Its own marks are too few; any row's will do until its cells are put in their place.
      const auto model = std::ranges::find(grid_.rows(), layout_.width, &Row::width);
      if (model != grid_.rows().end()) {
        realigned_.emplace_back(firsts_.size(), std::move(cells));
        remarks.add(Remark::ShortRow, row.line);
        return keep({model->first, model->width, row.line});
      }
    }
    add_bad_row(row.line, fmt::format("the row has {} where the table has {}", count_of(row.width, "cell"),
                                      row.width == layout_.width ? layout_.columns.size() : layout_.width));
  }

  void refuse_quoting(const Row& row, std::size_t next_line) {
    const std::string cause = row.quoting == CsvGrid::Quoting::Unclosed
                                  ? "a quote is never closed"
                                  : "a quote is not closed, or one inside a cell is not doubled";
    // Skipping it would take an unknown number of rows with it.
    if (next_line > row.line + 1) throw FatalFault{row.line, cause};
    add_bad_row(row.line, cause);
  }

  /// The columns that nearly every row fills, and this one doesn't.
  std::size_t holes_in(const Cells& cells) const {
    std::size_t holes = 0;
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      holes += layout_.columns[i].usually_filled && (i >= cells.size() || cells[i].empty()) ? 1 : 0;
    }
    return holes;
  }

  bool cannot_be_data(const Cells& cells, std::size_t label) const {
    return label < layout_.columns.size() &&
           (layout_.columns[label].kind != Type::Text || holes_in(cells) > 0);
  }

  /// Finds the place of a cell that was left out before the row's end. Wherever the columns' types allow it
  /// to be, the fields that the rules name must come out the same. Other cells in doubt become missing.
  bool realign(Cells& cells) const {
    const auto fits = [&](std::size_t cell, std::size_t column) {
      const Type kind = kind_of(cells[cell]);
      return layout_.columns[column].kind == Type::Text || kind == Type::Null ||
             kind == layout_.columns[column].kind;
    };
    std::size_t latest = 0;
    while (latest < cells.size() && fits(latest, latest)) ++latest;
    std::size_t earliest = cells.size();
    while (earliest > 0 && fits(earliest - 1, earliest)) --earliest;
    if (latest == cells.size() || earliest > latest) return false;
    for (std::size_t column = earliest; column <= latest; ++column) {
      if (layout_.columns[column].is_named || layout_.columns[column].kind != Type::Text) return false;
    }
    cells.insert(cells.begin() + latest, {});
    std::fill(cells.begin() + earliest, cells.begin() + latest, std::string_view());
    return true;
  }

  /// What each row after the table is, from the last row up; nothing for an empty one.
  std::vector<std::optional<Remark>> sort_tail(bool sees_whole_table) {
    constexpr std::size_t kMostRemarks = 10;
    const std::vector<Row>& rows = grid_.rows();
    const auto is_blank = [&](const Row& row) {
      return grid_.raw(row).empty() || filled_count(grid_.cells(row)) == 0;
    };
    const std::size_t usually_filled = holes_in({});
    std::vector<std::optional<Remark>> tail;
    // Notes count only if a gap parts them from the table, so those seen since the last gap are in doubt.
    std::size_t certain = 0;
    for (std::size_t i = rows.size(), remarked = 0; i-- > 0 && remarked < kMostRemarks;) {
      if (rows[i].quoting != CsvGrid::Quoting::Sound || rows[i].width > kMaxColumns) break;
      const bool blank = is_blank(rows[i]);
      bool is_certain = blank;
      if (blank) {
        tail.emplace_back();
      } else if (const Cells cells = grid_.cells(rows[i]); is_closing_line(cells)) {
        tail.emplace_back(Remark::Footer);
        is_certain = certain + 1 == tail.size();
      } else if (is_total(cells, i, sees_whole_table)) {
        tail.emplace_back(Remark::Total);
        is_certain = true;
      } else if (filled_count(cells) == 1 && usually_filled > 2 && holes_in(cells) + 1 >= usually_filled) {
        const bool is_figure =
            kind_of(*std::ranges::find_if_not(cells, &std::string_view::empty)) == Type::Number;
        tail.emplace_back(is_figure ? Remark::Total : Remark::Footer);
      } else if (cells.size() == 1 && layout_.width > 1 && cells[0].find(' ') != std::string_view::npos) {
        tail.emplace_back(Remark::Footer);
      } else {
        break;
      }
      remarked += blank ? 0 : 1;
      if (is_certain) certain = tail.size();
    }
    tail.resize(certain);
    return tail;
  }

  /// As psql, SQL Server and Markdown end a table.
  static bool is_closing_line(const Cells& cells) {
    if (cells.size() != 1) return false;
    return cells[0] == "```" || cells[0].starts_with("# ") ||
           (cells[0].starts_with('(') && cells[0].find(" row") != std::string_view::npos);
  }

  /// For a last row that might be data: it has a total's label, or only figures, and they add up.
  bool is_total(const Cells& cells, std::size_t index, bool can_add_up) {
    if (const std::optional<std::size_t> label = total_label(cells)) {
      if (cannot_be_data(cells, *label)) return true;
      return can_add_up ? adds_up(cells, index)
                        : filled_count(cells) > 1 && cells[*label].find(' ') == cells[0].npos;
    }
    const auto is_figure = [](std::string_view cell) {
      return cell.empty() || kind_of(cell) == Type::Number;
    };
    return can_add_up && index > 1 && cells[0].empty() && holes_in(cells) > 0 &&
           std::ranges::all_of(cells, is_figure) && adds_up(cells, index);
  }

  /// Whether some figure of the row is the sum of those above it, and not just zero.
  bool adds_up(const Cells& cells, std::size_t index) {
    constexpr int kMostDigits = 18;
    const auto value_of = [](std::string_view cell, char mark) {
      const std::optional<Spelt> number = read_number(cell, mark);
      const bool usable = number && number->scale <= 9 &&
                          rules::Number(number->units).abs() < rules::Number::decimal(1, -kMostDigits);
      return usable ? rules::Number::decimal(number->units, number->scale) : rules::Number();
    };
    bool padded = false;
    for (std::size_t column = 0; column < cells.size(); ++column) {
      for (const char mark : {'.', ','}) {
        rules::Number rest = value_of(cells[column], mark);
        if (rest == 0) continue;
        for (std::size_t i = 0; i < index; ++i) {
          const Row& row = grid_.rows()[i];
          if (column < row.width)
            rest = rest - value_of(grid_.clean(grid_.raw(row.first, column), padded), mark);
        }
        if (rest == 0) return true;
      }
    }
    return false;
  }

  const Layout& layout_;
  CsvGrid grid_;
  /// Row::first of each row that was kept.
  std::vector<std::uint32_t> firsts_;
  std::vector<std::pair<std::size_t, Cells>> realigned_;
};

}  // namespace

std::unique_ptr<Records> csv_records(const Chunk& chunk, const Layout& layout) {
  return std::make_unique<CsvRecords>(chunk, layout);
}

}  // namespace satbo::log
