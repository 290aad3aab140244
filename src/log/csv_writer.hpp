#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "rules/schema.hpp"

namespace satbo::log {

/// Builds CSV, a cell at a time.
class CsvWriter {
 public:
  /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
  void text(std::string_view cell);
  /// Numbers, dates and truth values stay as they are; NULL is an empty cell.
  void value(const rules::Value& cell, const rules::Field& field);
  void end_row();

  /// What has been written since the last call.
  std::string take() { return std::exchange(output_, {}); }

 private:
  void put(std::string_view cell);

  std::string output_;
  bool row_is_open_ = false;
};

}  // namespace satbo::log
