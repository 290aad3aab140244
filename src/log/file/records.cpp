#include "log/file/records.hpp"

#include <algorithm>

namespace satbo::log {

void Records::get_cells(CellRequest request, Cells& cells) {
  column_had_na = false;
  if (origins != nullptr) {
    const ColumnOrigin& origin = (*origins)[request.column];
    if (!origin.column) {
      const std::string_view cell = origin.constant.c_str();
      // A folder has other names for no value, so country=NA is Namibia's.
      const bool is_missing = cell.empty() || (cell != "NA" && std::ranges::count(request.missing, cell) > 0);
      return cells.assign(lines.size(), is_missing ? std::string_view() : cell);
    }
    request.column = *origin.column;
  }
  get_own_cells(request, cells);
}

std::optional<StoredColumn> Records::get_stored(std::size_t column) {
  const std::optional<std::size_t> own = origins == nullptr ? column : (*origins)[column].column;
  return own ? get_own_stored(*own) : std::nullopt;
}

}  // namespace satbo::log
