#include "log/columns/column.hpp"

#include <algorithm>
#include <limits>

#include "log/columns/dictionary.hpp"
#include "log/kernels.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

using rules::Number;

template <class Offset>
std::vector<Offset> offsets_from(std::int64_t low, const Units& units) {
  std::vector<Offset> offsets(units.size());
  std::ranges::transform(units, offsets.begin(),
                         [low](std::int64_t unit) { return static_cast<Offset>(unit - low); });
  return offsets;
}

/// The scale at which every number is a unit, if there is one.
std::optional<int> fill_units(const std::vector<rules::Value>& values, Units& units) {
  std::size_t scale = 0;
  for (const rules::Value& value : values) {
    const auto* number = std::get_if<Number>(&value);
    if (number == nullptr) continue;
    if (number->denominator() > kMaxUnit) return std::nullopt;
    while (kPowersOfTen[scale] % static_cast<std::int64_t>(number->denominator()) != 0) {
      if (++scale == kPowersOfTen.size()) return std::nullopt;
    }
  }
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (const auto* number = std::get_if<Number>(&values[row])) {
      const std::int64_t factor = kPowersOfTen[scale] / static_cast<std::int64_t>(number->denominator());
      if (__builtin_mul_overflow(number->numerator(), factor, &units[row])) return std::nullopt;
      if (units[row] > kMaxUnit || units[row] < -kMaxUnit) return std::nullopt;
    } else if (const auto* truth = std::get_if<bool>(&values[row])) {
      units[row] = *truth ? 1 : 0;
    }
  }
  return static_cast<int>(scale);
}

}  // namespace

Words::Words(const std::vector<std::string_view>& words)
    : size_(words.size()), length_(words.empty() ? 0 : words[0].size()) {
  std::size_t bytes = 0;
  for (const std::string_view word : words) bytes += word.size();
  if (bytes > std::numeric_limits<std::uint32_t>::max()) {
    throw InputError("a few thousand cells of one field hold more than 4 GiB of text");
  }
  bytes_.reserve(bytes);
  for (const std::string_view word : words) bytes_.append(word);
  if (std::ranges::all_of(words, [&](std::string_view word) { return word.size() == length_; })) return;
  starts_.resize(size_ + 1);
  for (std::size_t i = 0; i < size_; ++i)
    starts_[i + 1] = starts_[i] + static_cast<std::uint32_t>(words[i].size());
}

Column::Column(Units& units, Bitmap present, int scale, Words words)
    : present_(std::move(present)), scale_(scale), words_(std::move(words)) {
  std::size_t first = 0;
  while (first < units.size() && !present_.test(first)) ++first;
  std::int64_t low = first < units.size() ? units[first] : 0;
  std::int64_t high = low;
  const Bitmap missing = ~present_;
  missing.for_each([&](std::size_t row) { units[row] = low; });
  widen_range(units.data(), units.size(), low, high);
  missing.for_each([&](std::size_t row) { units[row] = low; });
  low_ = low;
  high_ = high;
  if (high - low <= UINT8_MAX) {
    offsets_ = offsets_from<std::uint8_t>(low, units);
  } else if (high - low <= UINT16_MAX) {
    offsets_ = offsets_from<std::uint16_t>(low, units);
  } else if (high - low <= UINT32_MAX) {
    offsets_ = offsets_from<std::uint32_t>(low, units);
  } else {
    offsets_ = offsets_from<std::uint64_t>(low, units);
  }
}

Column Column::of_text(std::span<const std::string_view> cells) {
  Dictionary dictionary;
  Units codes(cells.size());
  Bitmap present = Bitmap::where(cells.size(), [&](std::size_t row) { return cells[row].data() != nullptr; });
  // Identifiers don't repeat, so once the first few hundred haven't, the rest are not looked up.
  constexpr std::size_t kTrial = 512;
  std::vector<std::string_view> words;
  words.reserve(cells.size());
  std::size_t seen = 0;
  present.for_each([&](std::size_t row) {
    const bool looks_up = words.size() < kTrial || words.size() < seen;
    const std::size_t code = looks_up ? dictionary.code_of(cells[row]) : words.size();
    if (code == words.size()) words.push_back(cells[row]);
    codes[row] = static_cast<std::int64_t>(code);
    ++seen;
  });
  return {codes, std::move(present), 0, Words(words)};
}

Column Column::of_values(const std::vector<rules::Value>& values, rules::Type type) {
  if (type == rules::Type::Text) {
    std::vector<std::string_view> cells(values.size());
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!rules::is_null(values[row])) cells[row] = std::get<std::string>(values[row]);
    }
    return of_text(cells);
  }
  Bitmap present =
      Bitmap::where(values.size(), [&](std::size_t row) { return !rules::is_null(values[row]); });
  Units units(values.size());
  if (const std::optional<int> scale = fill_units(values, units)) return {units, std::move(present), *scale};
  Column column;
  column.wide_.resize(values.size());
  present.for_each([&](std::size_t row) { column.wide_[row] = std::get<Number>(values[row]); });
  column.present_ = std::move(present);
  return column;
}

Units Column::unpack() const {
  Units units(present_.size());
  std::visit(
      [&](const auto& offsets) {
        std::ranges::transform(offsets, units.begin(),
                               [low = low_](auto offset) { return low + static_cast<std::int64_t>(offset); });
      },
      offsets_);
  return units;
}

rules::Value Column::value(std::size_t row, rules::Type type) const {
  if (!present_.test(row)) return {};
  if (is_wide()) return wide_[row];
  const std::int64_t own = unit(row);
  if (type == rules::Type::Text) return std::string(words_[static_cast<std::size_t>(own)]);
  if (type == rules::Type::Boolean) return own != 0;
  return scale_ == 0 ? Number(own) : Number::fraction(own, kPowersOfTen[scale_]);
}

Column Column::take(const Bitmap& rows) const {
  const std::vector<std::size_t> kept = rows.indices();
  if (is_wide()) {
    std::vector<rules::Value> values(kept.size());
    for (std::size_t i = 0; i < kept.size(); ++i) values[i] = value(kept[i], rules::Type::Number);
    return of_values(values, rules::Type::Number);
  }
  Units units = unpack();
  for (std::size_t i = 0; i < kept.size(); ++i) units[i] = units[kept[i]];
  units.resize(kept.size());
  return {units, Bitmap::where(kept.size(), [&](std::size_t i) { return present_.test(kept[i]); }), scale_,
          words_};
}

Block Block::take(const Bitmap& rows) const {
  Block taken{.size = rows.count(), .first_number = first_number};
  for (const Column& column : columns) taken.columns.push_back(column.take(rows));
  taken.number_offsets.reserve(taken.size);
  rows.for_each([&](std::size_t row) { taken.number_offsets.push_back(row_number(row) - first_number); });
  return taken;
}

rules::Number Column::sum(const Units& units, const Bitmap& rows) const {
  rules::Number of_wide;
  rules::Int128 total = 0;
  (present_ & rows).for_each([&](std::size_t row) {
    if (is_wide()) {
      of_wide = of_wide + std::get<rules::Number>(value(row, rules::Type::Number));
    } else {
      total += units[row];
    }
  });
  return is_wide() ? of_wide : rules::Number::decimal(total, scale_);
}

std::size_t Column::bytes() const {
  const auto size_of = [](const auto& values) { return values.capacity() * sizeof(values[0]); };
  return sizeof(Column) + present_.size() / 8 + std::visit(size_of, offsets_) + words_.bytes() +
         size_of(wide_);
}

std::size_t Block::bytes() const {
  std::size_t total = number_offsets.capacity() * sizeof(Count);
  for (const Column& column : columns) total += column.bytes();
  return total;
}

}  // namespace satbo::log
