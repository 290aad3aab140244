#include "database/fetching.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "satbo/error.hpp"

namespace satbo::database {

using rules::Type;

namespace {

/// Nothing unless every cell is a whole number that a column can hold as it is.
std::optional<log::Column> column_of_units(const std::vector<std::string_view>& cells, int scale) {
  log::Units units(cells.size());
  log::Bitmap present(cells.size());
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (cells[row].data() == nullptr) continue;
    const char* end = cells[row].data() + cells[row].size();
    const auto [stop, error] = std::from_chars(cells[row].data(), end, units[row]);
    if (error != std::errc() || stop != end || units[row] > log::kMaxUnit || units[row] < -log::kMaxUnit)
      return std::nullopt;
    present.set(row);
  }
  return log::Column(units, std::move(present), scale);
}

}  // namespace

rules::Value Fetched::value(const std::optional<std::string_view>& cell, std::size_t field) const {
  if (!cell) return {};
  const Type type = schema_[field].type;
  if (type == Type::Text) return std::string(*cell);
  if (type == Type::Boolean) return cell->starts_with('1') || cell->starts_with('t');
  const std::optional<rules::Number> units = rules::Number::parse(*cell);
  if (!units) {
    throw InputError(fmt::format(
        "{}: column '{}' holds {}, which rules have no value for; leave such rows out with --where", table_,
        schema_[field].name, cell->substr(0, 60)));
  }
  return *units * queries_.unit_of(field);
}

void Fetched::add(const Cells& cells) {
  for (std::size_t field = 0; field < texts_.size(); ++field) {
    const std::optional<std::string_view>& cell = cells.at(field);
    if (cell) texts_[field] += *cell;
    ends_[field].push_back(cell ? std::ssize(texts_[field]) : ~std::ssize(texts_[field]));
  }
  ++rows_;
}

bool Fetched::is_block_full() const {
  constexpr std::size_t kBlockRows = 8192;
  constexpr std::size_t kBlockCells = std::size_t{1} << 19;
  return rows_ == kBlockRows || rows_ * texts_.size() >= kBlockCells;
}

log::Column Fetched::column_of(std::size_t field) const {
  std::vector<std::string_view> cells;
  cells.reserve(rows_);
  std::int64_t start = 0;
  for (const std::int64_t end : ends_[field]) {
    cells.push_back(end < 0 ? std::string_view()
                            : std::string_view(texts_[field]).substr(start, end - start));
    start = std::max(start, end);
  }
  const Type type = schema_[field].type;
  if (type == Type::Text) return log::Column::of_text(cells);
  const rules::Number& unit = queries_.unit_of(field);
  const auto* power = std::ranges::find(log::kPowersOfTen, unit.denominator());
  if (is_ordered(type) && unit.numerator() == 1 && power != log::kPowersOfTen.end()) {
    if (std::optional<log::Column> column =
            column_of_units(cells, static_cast<int>(power - log::kPowersOfTen.begin())))
      return std::move(*column);
  }
  std::vector<rules::Value> values;
  values.reserve(rows_);
  for (const std::string_view cell : cells)
    values.push_back(cell.data() == nullptr ? rules::Value() : value(cell, field));
  return log::Column::of_values(values, type);
}

std::shared_ptr<const log::Block> Fetched::take_block() {
  auto block = std::make_shared<log::Block>(log::Block{.size = rows_, .first_number = rows_before_ + 1});
  for (std::size_t field = 0; field < texts_.size(); ++field) {
    block->columns.push_back(column_of(field));
    texts_[field].clear();
    ends_[field].clear();
  }
  rows_before_ += std::exchange(rows_, 0);
  return block;
}

}  // namespace satbo::database
