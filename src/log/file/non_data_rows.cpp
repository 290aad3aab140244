#include "log/file/non_data_rows.hpp"

#include <algorithm>

#include "log/file/clues.hpp"
#include "log/file/row_shapes.hpp"
#include "log/file/spelling.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

/// Titles and notes come a few at a time.
constexpr std::size_t kMostNotes = 10;

bool stands_among_figures(std::size_t column, const Layout& layout) {
  return column < layout.columns.size() && layout.columns[column].kind != rules::Type::Text;
}

}  // namespace

NonDataRows::NonDataRows(CsvGrid& grid, const Layout& layout, const Chunk& chunk)
    : grid_(grid), layout_(layout), sums_(grid) {
  if (chunk.is_first) file_start_ = table_start_ = 0;
  if (!chunk.is_last) return;
  tail_ = grid.rows().size();
  for (std::size_t notes = 0; tail_ > 0 && notes < kMostNotes; --tail_) {
    const Cells cells = cells_at(tail_ - 1);
    if (cells.empty()) break;
    if (filled_count(cells) == 0) continue;
    const bool may_be_total = find_label(cells) || (cells[0].empty() && has_only_figures(cells));
    if (!may_be_total && !is_closing_line(cells) && !is_note(cells, layout)) break;
    ++notes;
  }
}

std::optional<Remark> NonDataRows::sort(std::size_t row, const Cells& cells) {
  const std::optional<Remark> remark = identify(row, cells);
  if (!remark || remark == Remark::Doubtful) return remark;
  sums_.leave_out(row);
  after_left_out_ = row + 1;
  if (remark == Remark::Total) after_total_ = row + 1;
  if (remark == Remark::RepeatedHeader || (remark == Remark::Filler && table_start_ == row))
    table_start_ = row + 1;
  return remark;
}

std::optional<Remark> NonDataRows::identify(std::size_t row, const Cells& cells) {
  if (filled_count(cells) == 0) return Remark::Filler;
  if (repeats_header(cells, layout_)) return Remark::RepeatedHeader;
  if (row >= tail_ && is_closing_line(cells)) return Remark::Footer;
  const std::optional<Label> label = find_label(cells);
  const std::size_t lead = first_filled(cells);
  if (heads_another_table(cells, layout_, after_left_out_ == row) && !is_title(row, cells)) {
    throw FatalFault{grid_.rows()[row].line,
                     "another table starts here, with other columns; give each table a file of its own"};
  }
  std::optional<Remark> remark;
  if (label && stands_among_figures(label->column, layout_) &&
      (label->is_pure || has_only_figures(cells, label->column, true)) &&
      (label->column == lead || std::any_of(cells.begin() + label->column, cells.end(), is_figure))) {
    remark = label->is_balance ? Remark::Balance : Remark::Total;
  } else if (label && !layout_.rule_texts.contains(cells[label->column])) {
    remark = label->is_balance ? sort_balance(row, cells, *label) : sort_total(row, cells, *label);
  } else if (!label) {
    remark = sort_unlabelled(row, cells);
  }
  if (remark && remark != Remark::Doubtful) return remark;
  if ((after_left_out_ == row || layout_.title_rows > 0) && is_title(row, cells)) return Remark::Title;
  // A note counts only if a gap or a total parts it from the table; otherwise it may be a broken row.
  if (row >= tail_ && after_left_out_ == row && is_note(cells, layout_))
    return has_only_figures(cells) ? Remark::Total : Remark::Footer;
  return remark;
}

/// The label stands in a column of text, where it could be a shop's name.
std::optional<Remark> NonDataRows::sort_total(std::size_t row, const Cells& cells, const Label& label) {
  const bool leads = label.column == first_filled(cells);
  const bool has_holes = holes_in(cells, layout_) > 0;
  if (!leads && !label.is_pure && !has_holes) return std::nullopt;
  const bool is_bare = leads && has_only_figures(cells, label.column);
  if (is_bare && has_holes) return Remark::Total;
  // A subtotal may repeat the keys of its group.
  const Cells above = cells_at(row - 1);
  Cells rest = cells;
  for (std::size_t i = 0; i < std::min(label.column, above.size()); ++i) {
    if (rest[i] == above[i]) rest[i] = {};
  }
  if (!has_holes && !has_only_figures(rest, label.column, true)) return std::nullopt;

  // That a row equals the one above it is no surprise, unless more speaks for it, as in "Ash" and "Ash
  // Total".
  const std::string_view group = label.column < above.size() ? above[label.column] : std::string_view();
  const bool names_group =
      !group.empty() && cells[label.column] != group && cells[label.column].find(group) != group.npos;
  const std::size_t least = is_bare && (names_group || after_total_ || ends_section(row)) ? 1 : 2;
  if (rows_that_add_up(row, label.column + 1) >= least) return Remark::Total;
  if (!label.is_pure) return std::nullopt;
  // Where the table is too long to add up, the label is believed.
  if (!table_start_ && is_bare && filled_count(cells) > 1 && is_last_of_table(row)) return Remark::Total;
  return has_holes || ends_section(row) ? std::optional(Remark::Doubtful) : std::nullopt;
}

/// A payer can write "Closing balance" as a reference, so the row's shape or place must speak for it too.
std::optional<Remark> NonDataRows::sort_balance(std::size_t row, const Cells& cells, const Label& label) {
  const bool is_sparse = holes_in(cells, layout_) > 0 || filled_count(cells) < layout_.fewest_filled;
  const bool is_plain = has_only_figures(cells, label.column, true);
  const bool is_at_edge = table_start_ == row || after_left_out_ == row || ends_section(row);
  if (!label.is_pure)
    return is_plain && (is_sparse || is_at_edge) ? std::optional(Remark::Doubtful) : std::nullopt;
  return is_sparse || (is_plain && is_at_edge) ? Remark::Balance : Remark::Doubtful;
}

/// A total with no label, or with one in words that aren't known, shows by its sum and its shape.
std::optional<Remark> NonDataRows::sort_unlabelled(std::size_t row, const Cells& cells) {
  const std::size_t lead = first_filled(cells);
  const bool has_holes = holes_in(cells, layout_) > 0;
  const bool has_word =
      std::ranges::none_of(cells[lead], is_digit) && kind_of(cells[lead]) == rules::Type::Text;
  if (!has_word) {
    if (lead == 0 || !has_holes || !has_only_figures(cells)) return std::nullopt;
    const bool is_total = (after_left_out_ == row && is_lone_cell(cells, layout_)) ||
                          (ends_section(row) && rows_that_add_up(row, lead) >= 2);
    return is_total ? std::optional(Remark::Total) : std::nullopt;
  }
  const bool is_misplaced = stands_among_figures(lead, layout_);
  if ((!is_misplaced && !ends_section(row)) || !has_only_figures(cells, lead)) return std::nullopt;
  // Two round amounts add up to a third often enough by chance; three rows, or each oddity, speak against
  // that.
  const std::size_t rows = rows_that_add_up(row, lead + 1);
  const int signs = (rows > 2 ? 1 : 0) + (has_holes ? 1 : 0) + (is_misplaced ? 1 : 0);
  if (rows < 2 || signs == 0) return std::nullopt;
  return signs > 1 ? Remark::Total : Remark::Doubtful;
}

Cells NonDataRows::cells_at(std::size_t row) {
  if (row >= grid_.rows().size()) return {};
  const CsvGrid::Row& place = grid_.rows()[row];
  return place.quoting == CsvGrid::Quoting::Sound && place.width <= kMaxColumns ? grid_.cells(place)
                                                                                : Cells();
}

bool NonDataRows::is_title(std::size_t row, const Cells& cells) {
  const auto may_be_title = [&](const Cells& line) {
    const std::size_t filled = filled_count(line);
    if (filled == 0) return !line.empty();
    return filled <= layout_.title_cells && (line.size() != layout_.width || holes_in(line, layout_) > 0) &&
           !is_figure(line[first_filled(line)]);
  };
  if (!may_be_title(cells)) return false;
  for (std::size_t next = row + 1; next <= row + kMostNotes + 2 * layout_.title_rows; ++next) {
    const Cells line = cells_at(next);
    if (repeats_header(line, layout_)) return true;
    if (!may_be_title(line)) return false;
  }
  return false;
}

bool NonDataRows::is_last_of_table(std::size_t row) {
  if (row + 1 >= tail_) return true;
  const Cells next = cells_at(row + 1);
  return repeats_header(next, layout_) || is_title(row + 1, next);
}

bool NonDataRows::ends_section(std::size_t row) {
  if (row + 1 >= tail_) return true;
  const Cells next = cells_at(row + 1);
  if (next.empty()) return false;
  const std::optional<Label> label = find_label(next);
  return filled_count(next) == 0 || (label && label->is_pure) || is_last_of_table(row);
}

std::size_t NonDataRows::rows_that_add_up(std::size_t row, std::size_t first_column) {
  std::size_t most = 0;
  for (const std::optional<std::size_t>& start : {file_start_, table_start_, after_total_, after_left_out_}) {
    for (std::size_t column = first_column; start && column < grid_.rows()[row].width; ++column)
      most = std::max(most, sums_.rows_that_add_up(*start, row, column));
  }
  return most;
}

}  // namespace satbo::log
