#pragma once

#include <bitset>
#include <optional>
#include <string_view>
#include <vector>

#include "log/columns/hashing.hpp"

// The words with which reports and statements name their totals and balances.
namespace satbo::log {

struct Label {
  std::size_t column = 0;
  /// Or else a total.
  bool is_balance = false;
  /// It has no other word, as "Grand total:" and "Closing balance 30 April", unlike "Total Fitness".
  bool is_pure = false;
};

std::optional<Label> label_of(std::string_view cell);

/// The first pure label in the row, or else the first of any kind.
std::optional<Label> find_label(const std::vector<std::string_view>& cells);

/// A quick test for the cells of a long file, by how the words start and end.
class LabelHints {
 public:
  LabelHints();

  /// The cell may be in quotes. The five bytes from its start must be readable.
  bool may_be_label(std::string_view cell) const {
    if (cell.size() < 3) return false;
    const bool is_quoted = cell[0] == '"';
    if (slots_[head_slot(cell.data() + (is_quoted ? 1 : 0))]) return true;
    const std::size_t end = cell.size() - (is_quoted ? 1 : 0);
    return end > 4 && (cell[end - 1] == ':' || slots_[tail_slot(cell.data() + end)]);
  }

 private:
  static std::size_t slot(std::uint32_t bytes) { return ((bytes | 0x20202020U) * 0x9E3779B1U) >> 16; }
  static std::size_t head_slot(const char* start) { return slot(load<std::uint32_t>(start) & 0xFFFFFFU); }
  static std::size_t tail_slot(const char* end) { return slot(load<std::uint32_t>(end - 4)); }

  std::bitset<1 << 16> slots_;
};

}  // namespace satbo::log
