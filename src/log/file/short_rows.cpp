#include "log/file/short_rows.hpp"

#include <algorithm>

#include "log/file/clues.hpp"

namespace satbo::log {

bool realign(Cells& cells, const Layout& layout) {
  if (cells.size() + 1 != layout.width || layout.width != layout.columns.size()) return false;
  std::size_t latest = 0;
  while (latest < cells.size() && layout.fits(cells[latest], latest)) ++latest;
  std::size_t earliest = cells.size();
  while (earliest > 0 && layout.fits(cells[earliest - 1], earliest)) --earliest;
  if (latest == cells.size() || earliest > latest) return false;
  // A number or a date that can fill its own column does, rather than pass for the text beside it.
  const auto fills = [&](std::size_t cell, std::size_t column) {
    return layout.columns[column].kind != rules::Type::Text &&
           kind_of(cells[cell]) == layout.columns[column].kind;
  };
  while (latest > earliest && fills(latest - 1, latest)) --latest;
  while (latest > earliest && fills(earliest, earliest)) ++earliest;
  for (std::size_t column = earliest; column <= latest; ++column) {
    if (layout.columns[column].is_named || layout.columns[column].kind != rules::Type::Text) return false;
  }
  cells.emplace(cells.begin() + latest);
  std::fill(cells.begin() + earliest, cells.begin() + latest, std::string_view());
  return true;
}

bool fill_up(Cells& cells, const Layout& layout, bool is_last) {
  if (layout.early_ends == Layout::EarlyEnds::Never || !layout.may_end_early(cells)) return false;
  const bool is_usual = layout.early_ends == Layout::EarlyEnds::Usual;
  const auto may_be_absent = [&](const Layout::Column& column) {
    return column.was_empty && (is_usual || !column.is_named);
  };
  if ((is_last && !is_usual) ||
      !std::all_of(layout.columns.begin() + cells.size(), layout.columns.end(), may_be_absent))
    return false;
  cells.resize(layout.columns.size());
  return true;
}

}  // namespace satbo::log
