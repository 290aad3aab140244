#pragma once

#include "log/workbook/workbook.hpp"
#include "log/workbook/xml_reader.hpp"

namespace satbo::log {

/// Gives the rows of a sheet that aren't empty, each as the texts of its cells up to the last that is filled.
class SheetReader : public XmlReader {
 public:
  /// Rows count from 1.
  using Visit = std::function<void(std::size_t row, const std::vector<std::string>& cells)>;

  /// The workbook outlives the reader. `name` stands for the sheet in messages.
  SheetReader(const Archive& archive, const Workbook& workbook, const std::string& part, std::string name,
              char decimal_mark, Visit visit);
  ~SheetReader() override;

  /// The columns that the sheet says it uses; 0 if it doesn't say.
  std::size_t stated_width() const { return stated_width_; }

  /// A program that computes no formulas may store 0 for each. Such a 0 counts as no value, until some
  /// formula shows another result and sets this.
  bool has_results = false;

 private:
  class SharedTexts;

  void open(std::string_view name, const Attributes& attributes) override;
  void close(std::string_view name) override;
  void open_cell(const Attributes& attributes);
  std::string cell_text();
  [[noreturn]] void fail_in_row(std::string_view cause) const;

  const Workbook& workbook_;
  std::string name_;
  char decimal_mark_;
  Visit visit_;
  std::unique_ptr<SharedTexts> texts_;
  std::size_t stated_width_ = 0;
  bool in_data_ = false;
  bool in_pronunciation_ = false;

  std::size_t row_ = 0;
  std::size_t row_bytes_ = 0;
  std::vector<std::string> cells_;

  /// Of the cell that is being read; its column counts from 1.
  std::size_t column_ = 0;
  std::string type_;
  CellFormat format_;
  std::string value_;
  bool has_value_ = false;
  bool has_formula_ = false;
};

}  // namespace satbo::log
