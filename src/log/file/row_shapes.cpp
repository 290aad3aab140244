#include "log/file/row_shapes.hpp"

#include <algorithm>

#include "base/encoding.hpp"
#include "log/file/clues.hpp"
#include "log/file/currencies.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {

std::size_t filled_count(const Cells& cells) {
  return cells.size() - std::ranges::count(cells, std::string_view());
}

std::size_t first_filled(const Cells& cells) {
  return std::ranges::find_if_not(cells, &std::string_view::empty) - cells.begin();
}

std::size_t holes_in(const Cells& cells, const Layout& layout) {
  std::size_t holes = 0;
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    holes += layout.columns[i].usually_filled &&
                     (i >= cells.size() || cells[i].empty() || cells[i] == kUncomputedCell)
                 ? 1
                 : 0;
  }
  return holes;
}

bool is_lone_cell(const Cells& cells, const Layout& layout) {
  return filled_count(cells) == 1 && holes_in({}, layout) > 2;
}

bool has_only_figures(const Cells& cells, std::size_t except, bool or_dates) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i == except || cells[i].empty() || cells[i] == "-" || cells[i] == kUncomputedCell ||
        is_currency(cells[i]))
      continue;
    const rules::Type kind = kind_of(cells[i]);
    if (kind != rules::Type::Number && (!or_dates || kind != rules::Type::Timestamp)) return false;
  }
  return true;
}

bool is_closing_line(const Cells& cells) {
  if (cells.size() != 1) return false;
  return cells[0] == "```" || cells[0].starts_with("# ") ||
         (cells[0].starts_with('(') && cells[0].find(" row") != std::string_view::npos);
}

bool is_note(const Cells& cells, const Layout& layout) {
  // A row that was cut off after its first cell looks the same, unless that cell is a sentence.
  if (cells[0].empty()) return is_lone_cell(cells, layout);
  const bool is_sentence = cells[0].find(' ') != std::string_view::npos;
  return is_sentence && (is_lone_cell(cells, layout) || (cells.size() == 1 && layout.width > 1)) &&
         kind_of(cells[0]) == rules::Type::Text;
}

bool repeats_header(const Cells& cells, const Layout& layout) {
  if (layout.header.empty() || (cells.size() < 2 && layout.columns.size() > 1)) return false;
  for (std::size_t i = 0; i < std::max(cells.size(), layout.columns.size()); ++i) {
    std::string_view cell = i < cells.size() ? cells[i] : std::string_view();
    if (take(cell, kByteOrderMark) && take(cell, "\"")) take_end(cell, "\"");
    const std::string_view name = i < layout.columns.size() ? layout.columns[i].name : std::string_view();
    // In a table of one column, a value may well differ from its name by case alone.
    if (cell != name && (layout.columns.size() == 1 || bare_name(cell) != bare_name(name))) return false;
  }
  return true;
}

bool heads_another_table(const Cells& cells, const Layout& layout, bool follows_left_out) {
  std::size_t words_among_figures = 0;
  for (std::size_t i = 0; i < std::min(cells.size(), layout.columns.size()); ++i) {
    const bool is_word = !cells[i].empty() && !starts_figure(cells[i][0]);
    words_among_figures +=
        is_word && layout.columns[i].kind != rules::Type::Text && !layout.fits(cells[i], i) ? 1 : 0;
  }
  if ((words_among_figures == 0 && !follows_left_out) || std::ranges::any_of(cells, is_figure)) return false;
  const std::size_t names = layout.names_among(cells);
  if (names >= 2 && names * 2 >= filled_count(cells)) return true;
  return follows_left_out && words_among_figures > 0 && words_among_figures + names > 1 &&
         filled_count(cells) == cells.size();
}

}  // namespace satbo::log
