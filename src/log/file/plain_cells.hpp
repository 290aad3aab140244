#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "log/columns/hashing.hpp"
#include "rules/calendar.hpp"

// Nearly all of a large log's cells are spelt as programs write them. These read such cells eight bytes at a
// time, and leave the rest to spelling.hpp. The eight bytes from a cell's start must be readable.
namespace satbo::log {

static_assert(std::endian::native == std::endian::little);

constexpr std::uint64_t kEachByte = 0x0101010101010101ULL;

/// The top bit of each byte that is above 9. A byte after one above 0x89 may be flagged too.
inline std::uint64_t above_nine(std::uint64_t bytes) {
  return ((bytes + 0x76 * kEachByte) | bytes) & (0x80 * kEachByte);
}

/// An optional minus, then up to 18 digits with at most one `mark`, and no zero that could be left out.
[[gnu::always_inline]] inline bool read_plain_number(std::string_view cell, char mark, std::int64_t& units,
                                                     int& scale) {
  const std::size_t minus = cell[0] == '-' ? 1 : 0;
  const char* start = cell.data() + minus;
  const std::size_t size = cell.size() - minus;
  if (size - 1 >= 18 || ((start[0] == '0') & (size > 1) & (start[1] != mark))) return false;
  std::uint64_t value = 0;
  scale = 0;
  if (size <= 8) {
    std::uint64_t digits = (load<std::uint64_t>(start) ^ ('0' * kEachByte)) << (64 - 8 * size);
    if (const std::uint64_t odd = above_nine(digits); odd != 0) {
      scale = 7 - std::countr_zero(odd) / 8;
      if ((odd & (odd - 1)) != 0 || scale == 0 || start[size - 1 - scale] != mark) return false;
      digits = (digits & ~(2 * odd - 1)) | (digits & ((odd >> 7) - 1)) << 8;
    }
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FFULL;
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFFULL;
    value = (digits * 10000 + (digits >> 32)) & 0xFFFFFFFFULL;
  } else {
    for (std::size_t i = 0; i < size; ++i) {
      if (const auto digit = static_cast<unsigned>(start[i] - '0'); digit <= 9) {
        value = value * 10 + digit;
      } else if (start[i] == mark && scale == 0 && i + 1 < size) {
        scale = static_cast<int>(size - 1 - i);
      } else {
        return false;
      }
    }
  }
  units = minus != 0 ? -static_cast<std::int64_t>(value) : static_cast<std::int64_t>(value);
  return true;
}

/// HH:MM:SS.
inline bool is_plain_time(std::string_view cell) {
  if (cell.size() != 8) return false;
  const std::uint64_t clock = load<std::uint64_t>(cell.data()) ^ load<std::uint64_t>("00:00:00");
  return above_nine(clock) == 0 && (clock & 0xFF0000FF0000ULL) == 0 && cell < "24" && cell[3] < '6' &&
         cell[6] < '6';
}

/// YYYY-MM-DD, alone or with HH:MM:SS and perhaps a Z. It remembers the last day, which a log repeats.
class PlainMomentReader {
 public:
  bool read(std::string_view cell, std::int64_t& seconds) {
    if (cell.size() != 10 && cell.size() != 19 && (cell.size() != 20 || cell[19] != 'Z')) return false;
    const std::uint64_t month = load<std::uint64_t>(cell.data()) ^ load<std::uint64_t>("0000-00-");
    const std::uint64_t day = load<std::uint16_t>(cell.data() + 8) ^ load<std::uint16_t>("00");
    if (month != month_ || day != day_) {
      if (above_nine(month) != 0 || above_nine(day) != 0 || (month & 0xFF0000FF00000000ULL) != 0)
        return false;
      const auto days =
          rules::days_since_epoch(pair(month, 0) * 100 + pair(month, 2), pair(month, 5), pair(day, 0));
      if (!days) return false;
      month_ = month;
      day_ = day;
      midnight_ = *days * rules::kSecondsPerDay;
    }
    seconds = midnight_;
    if (cell.size() == 10) return true;
    const std::uint64_t clock = load<std::uint64_t>(cell.data() + 11) ^ load<std::uint64_t>("00:00:00");
    if ((cell[10] != ' ' && cell[10] != 'T') || above_nine(clock) != 0 || (clock & 0xFF0000FF0000ULL) != 0)
      return false;
    seconds += pair(clock, 0) * 3600 + pair(clock, 3) * 60 + pair(clock, 6);
    return pair(clock, 0) < 24 && pair(clock, 3) < 60 && pair(clock, 6) < 60;
  }

 private:
  static int pair(std::uint64_t digits, int at) {
    return static_cast<int>(((digits >> (8 * at)) & 0xFF) * 10 + ((digits >> (8 * at + 8)) & 0xFF));
  }

  std::uint64_t month_ = 0;
  std::uint64_t day_ = UINT64_MAX;
  std::int64_t midnight_ = 0;
};

}  // namespace satbo::log
