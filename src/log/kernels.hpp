#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

// The loops that are compiled for several instruction sets, one of which is chosen at run time.
namespace satbo::log {

/// Sets a bit of `words` for each value in [low, high]. `low` must not be above `high`.
void test_range(const std::int64_t* values, std::size_t count, std::int64_t low, std::int64_t high,
                std::uint64_t* words);

/// Lowers `low` and raises `high` until they take in the values.
void widen_range(const std::int64_t* values, std::size_t count, std::int64_t& low, std::int64_t& high);

/// Where the bytes that give CSV its shape are. The vectors are longer than their counts, and are reused.
struct Marks {
  /// The offset just past each delimiter, quote, CR and LF, after a first entry of 0.
  std::vector<std::uint32_t> ends;
  std::size_t end_count = 0;
  /// The indices in `ends` of all but the delimiters.
  std::vector<std::uint32_t> stops;
  std::size_t stop_count = 0;
};

void find_marks(std::string_view text, char delimiter, Marks& marks);

}  // namespace satbo::log
