#include "log/workbook/sheet_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

/// Of a reference such as AB12, from 1; 0 if it starts with no column.
std::size_t column_of(std::string_view reference) {
  constexpr std::size_t kMostLetters = 4;
  std::size_t column = 0;
  for (const char letter : reference.substr(0, kMostLetters)) {
    if (letter < 'A' || letter > 'Z') break;
    column = column * 26 + (letter - 'A' + 1);
  }
  return column;
}

}  // namespace

/// Read only as far as cells have referred, so that a look at a sheet's first rows stays quick.
class SheetReader::SharedTexts : public XmlReader {
 public:
  using XmlReader::XmlReader;

  std::optional<std::string_view> at(std::size_t index) {
    while (index >= starts_.size() - 1 && read_on()) {
    }
    if (index >= starts_.size() - 1) return std::nullopt;
    return std::string_view(bytes_).substr(starts_[index], starts_[index + 1] - starts_[index]);
  }

 private:
  void open(std::string_view name, const Attributes& /*attributes*/) override {
    if (name == "rPh") in_pronunciation_ = true;
    if (name == "t" && !in_pronunciation_) collect(text_);
  }

  void close(std::string_view name) override {
    if (name == "rPh") in_pronunciation_ = false;
    if (name != "si") return;
    unescape_text(text_);
    bytes_ += std::exchange(text_, {});
    starts_.push_back(static_cast<std::uint32_t>(bytes_.size()));
    if (bytes_.size() + starts_.size() * sizeof(std::uint32_t) > kMaxSharedTextBytes) {
      throw InputError(
          fmt::format("{}: the workbook's texts are over the limit of {} MiB; save the sheet as CSV",
                      archive_.name(), kMaxSharedTextBytes >> 20));
    }
  }

  std::string bytes_;
  std::vector<std::uint32_t> starts_{0};
  std::string text_;
  bool in_pronunciation_ = false;
};

SheetReader::SheetReader(const Archive& archive, const Workbook& workbook, const std::string& part,
                         std::string name, char decimal_mark, Visit visit)
    : XmlReader(archive, part),
      workbook_(workbook),
      name_(std::move(name)),
      decimal_mark_(decimal_mark),
      visit_(std::move(visit)) {}

SheetReader::~SheetReader() = default;

void SheetReader::open(std::string_view name, const Attributes& attributes) {
  // Sixteen times what Excel holds.
  constexpr std::size_t kLastRow = std::size_t{1} << 24;
  if (!in_data_) {
    in_data_ = name == "sheetData";
    if (name == "dimension")
      stated_width_ = column_of(attributes["ref"].substr(attributes["ref"].find(':') + 1));
  } else if (name == "c") {
    open_cell(attributes);
  } else if ((name == "v" && type_ != "inlineStr") || (name == "t" && !in_pronunciation_)) {
    has_value_ = true;
    collect(value_);
  } else if (name == "f") {
    has_formula_ = true;
  } else if (name == "rPh") {
    in_pronunciation_ = true;
  } else if (name == "row") {
    const std::size_t row = index_in(attributes["r"]).value_or(row_ + 1);
    if (row <= row_ || row > kLastRow) fail(fmt::format("row {} follows row {}", row, row_));
    row_ = row;
    column_ = row_bytes_ = 0;
    cells_.clear();
  }
}

void SheetReader::open_cell(const Attributes& attributes) {
  const std::size_t column = column_of(attributes["r"]);
  column_ = column == 0 ? column_ + 1 : column;
  type_ = attributes["t"];
  const std::size_t style = index_in(attributes["s"]).value_or(0);
  format_ = style < workbook_.formats.size() ? workbook_.formats[style] : CellFormat();
  value_.clear();
  has_value_ = has_formula_ = false;
}

void SheetReader::close(std::string_view name) {
  if (!in_data_) return;
  if (name == "c") {
    std::string text = cell_text();
    if (text.empty()) return;
    if (column_ > kMaxColumns)
      fail_in_row(fmt::format("over the limit of {} columns", with_commas(kMaxColumns)));
    row_bytes_ += text.size();
    if (row_bytes_ > kMaxRowBytes)
      fail_in_row(fmt::format("the row is over the limit of {} MiB", kMaxRowBytes >> 20));
    cells_.resize(std::max(cells_.size(), column_));
    if (column_ == 0 || !cells_[column_ - 1].empty()) fail(fmt::format("row {} has a cell twice", row_));
    cells_[column_ - 1] = std::move(text);
  } else if (name == "row") {
    if (!cells_.empty()) visit_(row_, std::exchange(cells_, {}));
  } else if (name == "rPh") {
    in_pronunciation_ = false;
  } else if (name == "sheetData") {
    in_data_ = false;
  }
}

std::string SheetReader::cell_text() {
  const bool is_text = type_ == "str" || type_ == "inlineStr";
  if (has_formula_) {
    const bool is_blank = !has_value_ || (value_.empty() && !is_text);
    if (is_blank || (value_ == "0" && workbook_.awaits_calculation && !has_results))
      return std::string(kUncomputedCell);
    has_results = true;
  }
  if (is_text) unescape_text(value_);
  if (is_text || value_.empty() || type_ == "e") return value_;
  if (type_ == "b") return value_ == "0" || value_ == "false" ? "false" : "true";
  if (type_ == "d") {
    const bool is_day =
        format_.kind == CellFormat::Kind::Date && value_.find_first_not_of("T0:.Z", 10) == std::string::npos;
    return is_day ? value_.substr(0, 10) : value_;
  }
  if (type_ != "s")
    return spell_figure({value_, format_, has_formula_, workbook_.counts_from_1904}, decimal_mark_);
  if (!texts_ && !workbook_.texts_part.empty())
    texts_ = std::make_unique<SharedTexts>(archive_, workbook_.texts_part);
  const std::optional<std::size_t> index = index_in(trim(value_));
  const std::optional<std::string_view> text = texts_ && index ? texts_->at(*index) : std::nullopt;
  if (!text) fail(fmt::format("row {} refers to a text that isn't there", row_));
  return std::string(*text);
}

void SheetReader::fail_in_row(std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", name_, row_, cause));
}

}  // namespace satbo::log
