#include "frame.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <numeric>

#include "base/text.hpp"
#include "log/file/field_plan.hpp"
#include "log/file/file_reader.hpp"
#include "log/file/typed_text.hpp"
#include "log/limits.hpp"
#include "log/streamed_log.hpp"

namespace satbo::python {
namespace {

using rules::Type;

class FrameRecords : public log::Records {
 public:
  FrameRecords(const Frame& frame, std::size_t block) : frame_(frame), block_(block) {
    line_count = data_rows = std::min(Frame::kBlockRows, frame.rows() - block * Frame::kBlockRows);
    lines.resize(data_rows);
    std::iota(lines.begin(), lines.end(), 0);
    places = lines;
  }

 private:
  std::optional<log::StoredColumn> get_own_stored(std::size_t index) override {
    const Frame::Column& column = frame_.columns()[index];
    if (column.type == Type::Text) return std::nullopt;
    return log::StoredColumn{column.type, column.blocks[block_]};
  }

  void get_own_cells(const log::CellRequest& request, log::Cells& cells) override {
    const Frame::Column& column = frame_.columns()[request.column];
    const log::Column& block = column.blocks[block_];
    cells.assign(data_rows, {});
    spelt_.clear();
    const log::TypedText typed(request, tidying);
    const auto figure = [&](std::string text) {
      std::ranges::replace(text, '.', request.decimal_mark);
      const std::size_t size = text.size();
      return std::string_view(spelt_.emplace_back(std::move(text)).append(log::Chunk::kPadding, '\0').data(),
                              size);
    };
    block.present().for_each([&](std::size_t row) {
      std::string_view cell;
      if (column.type == Type::Text) {
        const auto word = static_cast<std::size_t>(block.unit(row));
        cell = {column.letters.data() + column.starts[word], column.starts[word + 1] - column.starts[word]};
        if (column.holds_figures && request.decimal_mark != '.') cell = figure(std::string(cell));
      } else {
        cell = figure(format_value(block.value(row, column.type), column.type, 0));
      }
      typed.put(cell, cells[row]);
    });
  }

  const Frame& frame_;
  std::size_t block_;
  /// Until the next column is asked for.
  std::deque<std::string> spelt_;
};

class FrameFile final : public log::TableFile {
 public:
  FrameFile(std::shared_ptr<const Frame> frame, const rules::RuleFile& rules, std::size_t threads)
      : TableFile("DataFrame", true, threads), frame_(std::move(frame)) {
    layout_ = {.stores_numbers = true, .places = {"row"}, .rule_texts = log::texts_of(rules)};
    for (const Frame::Column& column : frame_->columns()) layout_.columns.push_back({column.name});
  }

  Pieces pieces() override {
    return [this, next = std::size_t{0}]() mutable {
      const std::size_t block = next++;
      const bool is_last = next * Frame::kBlockRows >= frame_->rows();
      return Piece{.read = [this, block] { return std::make_unique<FrameRecords>(*frame_, block); },
                   .first_line = block * Frame::kBlockRows,
                   .ends_file = is_last,
                   .ends_log = is_last};
    };
  }

  std::string locate(log::Count line) const override { return fmt::format("{}: row {}", name(), line + 1); }

 private:
  std::shared_ptr<const Frame> frame_;
};

}  // namespace

void Frame::add_values(std::string name, Type type, std::span<const std::int64_t> units, int scale) {
  if (units.size() != rows_) throw std::logic_error("a column of another length than its frame");
  if (columns_.size() == log::kMaxColumns)
    throw InputError(fmt::format("DataFrame: over the limit of {} columns", with_commas(log::kMaxColumns)));
  Column& column = columns_.emplace_back(Column{std::move(name), type});
  for (std::size_t first = 0; first == 0 || first < rows_; first += kBlockRows) {
    const auto part = units.subspan(first, std::min(kBlockRows, rows_ - first));
    log::Units own(part.begin(), part.end());
    const auto is_present = [&](std::size_t row) { return part[row] != kMissing; };
    column.blocks.emplace_back(own, log::Bitmap::where(own.size(), is_present), scale);
  }
}

void Frame::add_words(std::string name, std::span<const std::int64_t> places,
                      const std::vector<std::string>& words, bool are_figures) {
  add_values(std::move(name), Type::Text, places, 0);
  Column& column = columns_.back();
  column.holds_figures = are_figures;
  column.starts.push_back(0);
  for (const std::string& word : words) {
    if (word.size() > log::kMaxCellBytes)
      throw InputError(fmt::format("DataFrame: a cell of '{}' is over the limit of {} MiB",
                                   printable(column.name), log::kMaxCellBytes >> 20));
    column.starts.push_back(column.letters.append(word).size());
  }
  column.letters.append(log::Chunk::kPadding, '\0');
}

std::shared_ptr<log::Log> open_frame(std::shared_ptr<const Frame> frame, const rules::RuleFile& rules,
                                     const log::FileOptions& options, const Notices& notices) {
  if (!options.encoding.empty() || options.delimiter != 0 || options.header_line > 0 ||
      !options.sheet.empty())
    throw InputError("--encoding, --delimiter, --header-line and --sheet are for a file, not a DataFrame");
  auto file = std::make_unique<FrameFile>(std::move(frame), rules, options.threads);
  return log_over(std::make_unique<log::FileReader>(std::move(file), rules, options, notices), options);
}

}  // namespace satbo::python
