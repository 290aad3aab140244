#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "log/bitmap.hpp"
#include "log/log.hpp"

namespace satbo::log {

using Units = std::vector<std::int64_t>;

/// No unit is larger in magnitude, so that the sum of two fits 64 bits and their product 128.
constexpr std::int64_t kMaxUnit = (std::int64_t{1} << 62) - 1;

constexpr auto kPowersOfTen = [] {
  std::array<std::int64_t, 19> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

/// Texts laid end to end.
class Words {
 public:
  Words() = default;
  explicit Words(const std::vector<std::string_view>& words);

  std::size_t size() const { return size_; }
  std::size_t bytes() const { return bytes_.capacity() + starts_.capacity() * sizeof(starts_[0]); }
  std::string_view operator[](std::size_t i) const {
    if (starts_.empty()) return {bytes_.data() + i * length_, length_};
    return {bytes_.data() + starts_[i], starts_[i + 1] - starts_[i]};
  }

 private:
  std::string bytes_;
  std::size_t size_ = 0;
  /// Empty where all have one length, as identifiers tend to.
  std::vector<std::uint32_t> starts_;
  std::size_t length_ = 0;
};

/// One field over a block of rows. A row holds a whole number, its unit, in as few bytes as the block's range
/// needs: a number times 10^scale, 0 or 1 for a truth value, or an index into words(),
/// in which a text may stand more than once.
class Column {
 public:
  Column() = default;
  /// The units of missing rows are ignored, and overwritten.
  Column(Units& units, Bitmap present, int scale, Words words = {});

  /// A missing cell has no data().
  static Column of_text(std::span<const std::string_view> cells);
  static Column of_values(const std::vector<rules::Value>& values, rules::Type type);

  const Bitmap& present() const { return present_; }
  int scale() const { return scale_; }
  std::int64_t low() const { return low_; }
  std::int64_t high() const { return high_; }
  const Words& words() const { return words_; }
  /// Numbers that no unit can hold are kept as they are, and only value() reads them.
  bool is_wide() const { return !wide_.empty(); }

  /// A missing row gives low().
  Units unpack() const;
  std::int64_t unit(std::size_t row) const {
    return low_ + std::visit([row](const auto& offsets) { return static_cast<std::int64_t>(offsets[row]); },
                             offsets_);
  }
  rules::Value value(std::size_t row, rules::Type type) const;
  Column take(const Bitmap& rows) const;
  /// Of a number, over those rows. `units` are unpack()'s.
  rules::Number sum(const Units& units, const Bitmap& rows) const;
  /// About how much memory it takes.
  std::size_t bytes() const;

 private:
  Bitmap present_;
  int scale_ = 0;
  std::int64_t low_ = 0;
  std::int64_t high_ = 0;
  /// Each unit less low_.
  std::variant<std::vector<std::uint8_t>, std::vector<std::uint16_t>, std::vector<std::uint32_t>,
               std::vector<std::uint64_t>>
      offsets_;
  Words words_;
  std::vector<rules::Number> wide_;
};

/// Some thousands of rows: few enough that the work on them stays in the processor's cache.
struct Block {
  std::size_t size = 0;
  std::vector<Column> columns;
  Count first_number = 1;
  /// What to add to first_number for each row; empty where they count up one by one.
  std::vector<Count> number_offsets;

  Count row_number(std::size_t row) const {
    return first_number + (number_offsets.empty() ? row : number_offsets[row]);
  }
  Block take(const Bitmap& rows) const;
  std::size_t bytes() const;
};

}  // namespace satbo::log
