#include "log/workbook/sheet_input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "log/limits.hpp"
#include "log/workbook/sheet_reader.hpp"

namespace satbo::log {
namespace {

struct SheetPlan {
  Input file;
  std::shared_ptr<const Workbook> workbook;
  std::string part;
  std::string name;
  char decimal_mark;
  /// The cells of a line.
  std::size_t width = 0;
  bool has_results = false;
};

class SheetStream : public Stream {
 public:
  explicit SheetStream(SheetPlan plan)
      : plan_(std::move(plan)),
        archive_(plan_.file),
        reader_(archive_, *plan_.workbook, plan_.part, plan_.name, plan_.decimal_mark,
                [this](std::size_t row, const std::vector<std::string>& cells) { write_row(row, cells); }) {
    reader_.has_results = plan_.has_results;
  }

  std::size_t read(char* out, std::size_t size) override {
    if (used_ == text_.size()) {
      given_ += std::exchange(used_, 0);
      text_.clear();
      while (reader_.read_on() && text_.empty()) {
      }
    }
    const std::size_t got = text_.copy(out, size, used_);
    used_ += got;
    return got;
  }

 private:
  void write_row(std::size_t row, const std::vector<std::string>& cells) {
    text_.append(row - std::exchange(last_row_, row) - 1, '\n');
    for (const std::string& cell : cells) {
      if (cell.find_first_of(",\"\r\n") == std::string::npos) {
        text_ += cell;
      } else {
        text_ += enclose(cell, '"');
      }
      text_ += ',';
    }
    text_.append(plan_.width - std::min(cells.size(), plan_.width), ',');
    text_.back() = '\n';
    // Many cells can refer to one long text, so the XML's size doesn't bound this.
    if (text_.size() > kFreeExpansionBytes || given_ + text_.size() > archive_.limit())
      archive_.fail_over_limit();
  }

  SheetPlan plan_;
  Archive archive_;
  SheetReader reader_;
  std::string text_;
  std::size_t used_ = 0;
  std::size_t given_ = 0;
  std::size_t last_row_ = 0;
};

/// Finds the width from the first rows, and from what the sheet states, which may be missing or far too much.
void look_ahead(SheetPlan& plan) {
  constexpr std::size_t kRowsLookedAt = 1000;
  constexpr std::size_t kMostStatedMargin = 64;
  std::size_t rows = 0;
  SheetReader reader(Archive(plan.file), *plan.workbook, plan.part, plan.name, plan.decimal_mark,
                     [&](std::size_t, const std::vector<std::string>& cells) {
                       plan.width = std::max(plan.width, cells.size());
                       ++rows;
                     });
  while (rows < kRowsLookedAt && reader.read_on()) {
  }
  if (rows >= kRowsLookedAt)
    plan.width =
        std::clamp(reader.stated_width(), plan.width, std::min(plan.width + kMostStatedMargin, kMaxColumns));
  plan.has_results = reader.has_results;
}

}  // namespace

std::optional<Input> sheet_input(const Input& file, const std::shared_ptr<const Workbook>& workbook,
                                 const Workbook::Sheet& sheet, char decimal_mark) {
  SheetPlan plan{
      file, workbook, sheet.part,
      workbook->sheets.size() == 1 ? file.name : fmt::format("{}[{}]", file.name, printable(sheet.name)),
      decimal_mark};
  look_ahead(plan);
  if (plan.width == 0) return std::nullopt;
  return Input{
      .name = plan.name, .open = [plan] { return std::make_unique<SheetStream>(plan); }, .is_sheet = true};
}

}  // namespace satbo::log
