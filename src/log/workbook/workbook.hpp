#pragma once

#include <optional>
#include <vector>

#include "log/workbook/archive.hpp"
#include "log/workbook/cell_format.hpp"

namespace satbo::log {

/// What is needed to read a workbook's sheets.
struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;
    bool is_hidden = false;
  };

  /// InputError, naming the format where it is known, unless the archive is an .xlsx or .xlsm file.
  explicit Workbook(const Archive& archive);

  /// Without those that hold only a chart.
  std::vector<Sheet> sheets;
  /// The part with the texts that cells refer to; empty if there is none.
  std::string texts_part;
  /// By a cell's style.
  std::vector<CellFormat> formats;
  bool counts_from_1904 = false;
  /// Its writer computes no formulas, and asks the next program that opens it to.
  bool awaits_calculation = false;
};

/// An attribute's whole number; nothing for other text.
std::optional<std::size_t> index_in(std::string_view text);

/// Puts back the characters that XML can't hold, which are written as _x000D_.
void unescape_text(std::string& text);

}  // namespace satbo::log
