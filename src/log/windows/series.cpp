#include "log/windows/series.hpp"

#include <algorithm>
#include <numeric>

#include "log/columns/dictionary.hpp"

namespace satbo::log {
namespace {

void code_words(Series& series, std::span<const CellPlace> cells) {
  // The texts lie far apart, so they are asked for some rows before they are read.
  constexpr std::size_t kLookAhead = 12;
  const auto word_at = [&](std::size_t row) { return cells[row].column->words()[series.codes[row]]; };
  Dictionary dictionary;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (const std::size_t next = row + kLookAhead; next < cells.size() && series.codes[next] != Series::kNull)
      __builtin_prefetch(word_at(next).data());
    if (series.codes[row] == Series::kNull) continue;
    const std::string_view word = word_at(row);
    series.codes[row] = dictionary.code_of(word);
    if (series.codes[row] == std::ssize(series.words)) series.words.push_back(word);
  }
}

void rank_words(Series& series) {
  std::vector<std::uint32_t> order(series.words.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t code) { return series.words[code]; });
  Units ranks(order.size());
  std::vector<std::string_view> sorted;
  sorted.reserve(order.size());
  for (const std::uint32_t code : order) {
    ranks[code] = std::ssize(sorted);
    sorted.push_back(series.words[code]);
  }
  series.words = std::move(sorted);
  for (std::int64_t& code : series.codes) code = code == Series::kNull ? code : ranks[code];
}

/// False if some unit outgrows the series' scale.
bool rescale_units(Series& series, std::span<const CellPlace> cells) {
  for (std::size_t row = 0; row < cells.size(); ++row) {
    std::int64_t& code = series.codes[row];
    const int lacking = series.scale - cells[row].column->scale();
    if (code == Series::kNull || lacking == 0) continue;
    if (std::abs(code) > kMaxUnit / kPowersOfTen[lacking]) return false;
    code *= kPowersOfTen[lacking];
  }
  return true;
}

void rank_wide_numbers(Series& series, std::span<const CellPlace> cells) {
  const auto number_at = [&](std::size_t row) {
    return std::get<rules::Number>(cells[row].column->value(cells[row].row, rules::Type::Number));
  };
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (series.codes[row] != Series::kNull) series.wide.push_back(number_at(row));
  }
  std::sort(series.wide.begin(), series.wide.end());
  series.wide.erase(std::unique(series.wide.begin(), series.wide.end()), series.wide.end());
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (series.codes[row] == Series::kNull) continue;
    series.codes[row] =
        std::lower_bound(series.wide.begin(), series.wide.end(), number_at(row)) - series.wide.begin();
  }
}

}  // namespace

Series Series::gather(std::span<const CellPlace> cells, rules::Type type, bool ranked) {
  Series series{Units(cells.size())};
  bool is_wide = false;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto& [column, row] = cells[i];
    series.scale = std::max(series.scale, column->scale());
    is_wide = is_wide || column->is_wide();
    series.codes[i] = !column->present().test(row) ? kNull : column->is_wide() ? 0 : column->unit(row);
  }
  if (type == rules::Type::Text) {
    code_words(series, cells);
    if (ranked) rank_words(series);
  } else if (is_wide || (series.scale > 0 && !rescale_units(series, cells))) {
    rank_wide_numbers(series, cells);
  }
  return series;
}

Column Series::column_of(Units others, rules::Type type) const {
  Bitmap present = Bitmap::where(others.size(), [&](std::size_t row) { return others[row] != kNull; });
  if (type == rules::Type::Text) {
    std::vector<std::string_view> cells(others.size());
    present.for_each([&](std::size_t row) { cells[row] = words[others[row]]; });
    return Column::of_text(cells);
  }
  if (wide.empty()) return {others, std::move(present), scale};
  std::vector<rules::Value> values(others.size());
  present.for_each([&](std::size_t row) { values[row] = wide[others[row]]; });
  return Column::of_values(values, type);
}

}  // namespace satbo::log
