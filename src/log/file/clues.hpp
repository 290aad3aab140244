#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rules/value.hpp"

// What a cell or a row looks like, before any column has a type.
namespace satbo::log {

/// Besides an empty cell.
inline const std::vector<std::string> kMissingWords{"NA", "NULL", "null", "\\N"};

/// Stands for a sheet's formula whose result the workbook doesn't hold.
inline constexpr std::string_view kUncomputedCell = "\x01uncomputed";

/// A name without what exports vary: case, and spaces, underscores, dots and dashes between its words.
std::string bare_name(std::string_view name);

bool is_missing(std::string_view cell);

/// Number, Timestamp or Text, under any spelling; Null if the cell is missing.
rules::Type kind_of(std::string_view cell);

/// A number or a date.
bool is_figure(std::string_view cell);

/// A digit, a plus or a minus.
inline bool starts_figure(char byte) {
  return (byte >= '0' && byte <= '9') || byte == '-' || byte == '+';
}

}  // namespace satbo::log
