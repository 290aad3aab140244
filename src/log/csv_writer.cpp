#include "log/csv_writer.hpp"

#include "base/text.hpp"

namespace satbo::log {

void CsvWriter::text(std::string_view cell) {
  // Spreadsheets skip leading space before they look for a formula, and some take full-width signs too.
  const std::string_view start = trim(cell);
  bool is_formula = cell.starts_with('\t') || cell.starts_with('\r');
  for (const std::string_view sign : {"=", "+", "-", "@", "＝", "＋", "－", "＠"}) {
    is_formula = is_formula || start.starts_with(sign);
  }
  put(is_formula ? "'" + std::string(cell) : cell);
}

void CsvWriter::value(const rules::Value& cell, const rules::Field& field) {
  if (const auto* words = std::get_if<std::string>(&cell)) return text(*words);
  put(field.format(cell));
}

void CsvWriter::put(std::string_view cell) {
  if (std::exchange(row_is_open_, true)) output_ += ',';
  // Semicolons and tabs too, for a spreadsheet that would start a new cell at them.
  if (cell.find_first_of(",;\t\"\r\n") == std::string_view::npos) {
    output_ += cell;
  } else {
    output_ += enclose(cell, '"');
  }
}

void CsvWriter::end_row() {
  output_ += '\n';
  row_is_open_ = false;
}

}  // namespace satbo::log
