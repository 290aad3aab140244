#pragma once

#include <limits>
#include <span>

#include "log/columns/column.hpp"

namespace satbo::log {

/// One row of a column.
struct CellPlace {
  const Column* column;
  std::size_t row;
};

/// Values from many blocks, as codes that are equal just where the values are.
struct Series {
  static constexpr std::int64_t kNull = std::numeric_limits<std::int64_t>::min();

  /// Units of 10^-scale; or places in `words` or `wide`, if that has any.
  Units codes;
  int scale = 0;
  std::vector<std::string_view> words;
  /// Ascending.
  std::vector<rules::Number> wide;

  /// Codes also rise with the values, except those of text that is not `ranked`. The columns must outlive it.
  static Series gather(std::span<const CellPlace> cells, rules::Type type, bool ranked = false);

  /// Of a row that is not NULL.
  rules::Number number(std::size_t row) const {
    return wide.empty() ? rules::Number::decimal(codes[row], scale) : wide[codes[row]];
  }
  /// Other codes of the same kind, as a column.
  Column column_of(Units others, rules::Type type) const;
};

}  // namespace satbo::log
