#include "log/file/habits.hpp"

#include <algorithm>
#include <map>

#include "log/file/clues.hpp"
#include "log/file/labels.hpp"

namespace satbo::log {
namespace {

using rules::Type;
using SeenRows = std::vector<const SeenRow*>;

/// One odd row in twenty is taken for an exception.
bool is_nearly_all(std::size_t count, std::size_t all) {
  return count * 20 > all * 19;
}

/// Leaves out the rows that are likely to be no data, and notes where their labels stand.
SeenRows likely_data(const std::vector<SeenRow>& rows, std::size_t first_row, Layout& layout) {
  SeenRows data;
  for (std::size_t i = first_row; i < rows.size(); ++i) {
    const std::vector<std::string_view> cells(rows[i].cells.begin(), rows[i].cells.end());
    const std::optional<Label> label = find_label(cells);
    const bool is_text = std::ranges::all_of(cells, [](std::string_view cell) { return !is_figure(cell); });
    if (is_text && layout.names_among(cells) >= std::min<std::size_t>(2, layout.columns.size())) {
      while (!data.empty() && data.back()->filled <= layout.title_cells &&
             layout.columns.size() > layout.title_cells)
        data.pop_back();
    } else if (label && (label->is_pure || label->column == 0)) {
      if (label->column < layout.columns.size()) layout.label_columns.insert(label->column);
    } else {
      data.push_back(&rows[i]);
    }
  }
  return data;
}

std::string_view cell_in(const SeenRow* row, std::size_t column) {
  return column < row->cells.size() ? row->cells[column] : std::string_view();
}

Type kind_in(const SeenRows& rows, std::size_t column) {
  std::map<Type, std::size_t> kinds;
  for (const SeenRow* row : rows) ++kinds[kind_of(cell_in(row, column))];
  const std::size_t filled = rows.size() - kinds[Type::Null];
  for (const Type kind : {Type::Number, Type::Timestamp}) {
    if (is_nearly_all(kinds[kind], filled) || (kinds[kind] > 1 && kinds[kind] + 1 == filled)) return kind;
  }
  return Type::Text;
}

bool holds_two_capitals(const SeenRows& rows, std::size_t column) {
  std::size_t filled = 0;
  std::size_t codes = 0;
  for (const SeenRow* row : rows) {
    const std::string_view cell = cell_in(row, column);
    if (is_missing(cell)) continue;
    ++filled;
    codes += cell.size() == 2 && cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == cell.npos ? 1 : 0;
  }
  return is_nearly_all(codes, filled);
}

void learn_column(const SeenRows& rows, std::size_t index, Layout& layout) {
  const auto count = [&](auto test) -> std::size_t {
    return std::ranges::count_if(rows, [&](const SeenRow* row) { return test(cell_in(row, index)); });
  };
  const std::size_t filled = rows.size() - count(is_missing);
  Layout::Column& column = layout.columns[index];
  column.usually_filled = is_nearly_all(filled, rows.size());
  if (filled == 0 && layout.margin == index && index + 1 < layout.columns.size()) ++layout.margin;
  if (column.kind == Type::Text) return;
  if (count([](std::string_view cell) { return cell == "NA"; }) > 0) layout.has_na_among_figures = true;
  const std::size_t led_by_figure =
      count([](std::string_view cell) { return !cell.empty() && starts_figure(cell[0]); });
  if (!layout.figure_column && is_nearly_all(led_by_figure, rows.size())) layout.figure_column = index;
}

void learn_short_rows(const SeenRows& rows, Layout& layout) {
  std::size_t short_rows = 0;
  bool writes_empty_ends = false;
  for (const SeenRow* row : rows) {
    const bool is_short = layout.may_end_early({row->cells.begin(), row->cells.end()});
    short_rows += is_short ? 1 : 0;
    writes_empty_ends = writes_empty_ends || row->cells.back().empty();
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
      if (i < row->cells.size() ? row->cells[i].empty() : is_short) layout.columns[i].was_empty = true;
    }
  }
  if (short_rows > 1) {
    layout.early_ends = Layout::EarlyEnds::Usual;
  } else if (short_rows == 1 && !writes_empty_ends && !is_nearly_all(rows.size() - 1, rows.size())) {
    layout.early_ends = Layout::EarlyEnds::Possible;
  }
}

}  // namespace

void learn_habits(const std::vector<SeenRow>& rows, std::size_t first_row, Layout& layout) {
  layout.title_rows = first_row - (layout.header.empty() ? 0 : 1);
  for (std::size_t i = 0; i < layout.title_rows; ++i)
    layout.title_cells = std::max(layout.title_cells, rows[i].filled);
  const SeenRows data = likely_data(rows, first_row, layout);
  layout.rows_seen = data.size();
  SeenRows usual = data;
  if (usual.size() > 1 && usual.back() == &rows.back())
    usual.pop_back();  // It may be a total without a label.
  const auto is_whole = [&](const SeenRow* row) { return row->cells.size() == layout.width; };
  // A short row's cells may be out of place, unless most rows are short.
  const bool most_are_whole =
      static_cast<std::size_t>(std::ranges::count_if(usual, is_whole)) * 2 >= usual.size();
  std::erase_if(usual, [&](const SeenRow* row) {
    return most_are_whole ? !is_whole(row) : row->cells.size() > layout.width;
  });
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    layout.columns[i].kind = kind_in(usual, i);
    layout.columns[i].holds_two_capitals = holds_two_capitals(data, i);
  }
  std::erase_if(usual, [&](const SeenRow* row) { return !layout.fits(row->cells[0], 0); });
  for (std::size_t i = 0; i < layout.columns.size(); ++i) learn_column(usual, i, layout);
  if (layout.figure_column != layout.margin) layout.label_columns.insert(layout.margin);
  if (layout.figure_column) layout.label_columns.erase(*layout.figure_column);
  learn_short_rows(data, layout);
  layout.fewest_filled = usual.empty() ? 0 : SIZE_MAX;
  for (const SeenRow* row : usual) layout.fewest_filled = std::min(layout.fewest_filled, row->filled);
}

}  // namespace satbo::log
