#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "log/columns/hashing.hpp"
#include "rules/value.hpp"

// What a cell or a row looks like, before any column has a type.
namespace satbo::log {

/// Besides an empty cell.
inline const std::vector<std::string> kMissingWords{"NA", "NULL", "null", "\\N"};

/// A name without what exports vary: case, and spaces, underscores, dots and dashes between its words.
std::string bare_name(std::string_view name);

/// Number, Timestamp or Text, under any spelling; Null if the cell is missing.
rules::Type kind_of(std::string_view cell);

/// A total's label, such as "Grand total:", then only numbers. Returns the label's column.
std::optional<std::size_t> total_label(const std::vector<std::string_view>& cells);

/// False if no total's label starts with these three bytes, in any case.
inline bool may_start_label(std::uint32_t bytes) {
  const auto is = [lower = (bytes | 0x202020U) & 0xFFFFFFU](const char* word) {
    return lower == load<std::uint32_t>(word);
  };
  return is("tot") || is("sum") || is("sub") || is("gra") || is("ges") || is("zwi");
}

}  // namespace satbo::log
