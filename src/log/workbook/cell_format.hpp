#pragma once

#include <string>
#include <string_view>

// A workbook stores dates and amounts alike as floats, and only a cell's format tells them apart.
namespace satbo::log {

struct CellFormat {
  enum class Kind { Number, Date, Timestamp, Time, Duration };

  /// From a code such as `#,##0.00` or `dd/mm/yyyy`.
  static CellFormat of_code(std::string_view code);
  /// One that workbooks name by its number alone.
  static CellFormat built_in(std::size_t id);

  Kind kind = Kind::Number;
  /// The digits that it always shows after the point, and before it if it is all zeros, as for a postcode.
  std::size_t decimals = 0;
  std::size_t width = 0;
};

struct StoredFigure {
  std::string_view text;
  CellFormat format;
  /// A formula made it.
  bool is_computed = false;
  bool counts_from_1904 = false;
};

/// As the user saw it, but never rounded to its format: a plain number of up to 15 digits, or a date or a
/// time as ISO writes it. Text that is no number stays as it is.
std::string spell_figure(const StoredFigure& figure, char decimal_mark);

}  // namespace satbo::log
