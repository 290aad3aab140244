#include "log/kernels.hpp"

#include <array>
#include <cstring>

#include "log/bitmap.hpp"

#define HWY_WANT_AVX3_DL
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "log/kernels.cpp"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace satbo::log::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Tag, class Mask>
HWY_INLINE std::uint64_t bits_of(Tag tag, Mask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

std::uint64_t count_common(const std::uint64_t* left, const std::uint64_t* right, std::size_t count) {
  const hn::ScalableTag<std::uint64_t> tag;
  auto sums = hn::Zero(tag);
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    sums = hn::Add(sums, hn::PopulationCount(hn::And(hn::LoadU(tag, left + i), hn::LoadU(tag, right + i))));
  }
  std::uint64_t total = hn::GetLane(hn::SumOfLanes(tag, sums));
  for (; i < count; ++i) total += hwy::PopCount(left[i] & right[i]);
  return total;
}

std::uint64_t count_covered(const std::uint64_t* words, const std::uint64_t* first,
                            const std::uint64_t* second, const std::uint64_t* third, std::size_t count) {
  const hn::ScalableTag<std::uint64_t> tag;
  std::uint64_t total = 0;
  std::size_t i = 0;
  if (count >= hn::Lanes(tag)) {
    auto sums = hn::Zero(tag);
    for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
      const auto cover =
          hn::OrAnd(hn::LoadU(tag, first + i), hn::LoadU(tag, second + i), hn::LoadU(tag, third + i));
      sums = hn::Add(sums, hn::PopulationCount(hn::And(hn::LoadU(tag, words + i), cover)));
    }
    total = hn::GetLane(hn::SumOfLanes(tag, sums));
  }
  for (; i < count; ++i) total += hwy::PopCount(words[i] & (first[i] | (second[i] & third[i])));
  return total;
}

void range_bits(const std::int64_t* values, std::size_t count, std::int64_t low, std::int64_t high,
                std::uint64_t* words) {
  const hn::ScalableTag<std::int64_t> tag;
  const auto lows = hn::Set(tag, low);
  const auto highs = hn::Set(tag, high);
  std::size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    std::uint64_t outside = 0;
    for (std::size_t lane = 0; lane < 64; lane += hn::Lanes(tag)) {
      const auto some = hn::LoadU(tag, values + i + lane);
      outside |= bits_of(tag, hn::Or(hn::Lt(some, lows), hn::Gt(some, highs))) << lane;
    }
    words[i / 64] = ~outside;
  }
  for (; i < count; ++i) words[i / 64] |= std::uint64_t{values[i] >= low && values[i] <= high} << (i % 64);
}

void extremes(const std::int64_t* values, std::size_t count, std::int64_t& low, std::int64_t& high) {
  const hn::ScalableTag<std::int64_t> tag;
  auto lows = hn::Set(tag, low);
  auto highs = hn::Set(tag, high);
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    lows = hn::Min(lows, hn::LoadU(tag, values + i));
    highs = hn::Max(highs, hn::LoadU(tag, values + i));
  }
  low = hn::GetLane(hn::MinOfLanes(tag, lows));
  high = hn::GetLane(hn::MaxOfLanes(tag, highs));
  for (; i < count; ++i) {
    low = HWY_MIN(low, values[i]);
    high = HWY_MAX(high, values[i]);
  }
}

/// Writes eight offsets at a time, wanted or not, because a loop of exact length is mispredicted.
HWY_INLINE void write_ends(std::uint64_t bits, std::uint32_t base, std::uint32_t* out) {
  do {
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) {
      *out++ = base + static_cast<std::uint32_t>(std::countr_zero(bits));
      bits &= bits - 1;
    }
  } while (bits != 0);
}

void mark_text(std::string_view text, char delimiter, Marks& marks) {
  constexpr std::size_t kStride = 4096;
  const hn::CappedTag<std::uint8_t, 64> tag;
  const auto is = [tag](auto bytes, char wanted)
                      HWY_ATTR { return hn::Eq(bytes, hn::Set(tag, static_cast<std::uint8_t>(wanted))); };
  std::array<char, 64> last{};
  std::size_t ends = 1;
  std::size_t stops = 0;
  for (std::size_t at = 0; at < text.size(); at += 64) {
    if (at % kStride == 0) {
      if (marks.ends.size() < ends + kStride + 8) marks.ends.resize(ends + 2 * kStride);
      if (marks.stops.size() < stops + kStride + 8) marks.stops.resize(stops + 2 * kStride);
    }
    const char* start = text.data() + at;
    if (text.size() - at < 64) start = static_cast<char*>(std::memcpy(last.data(), start, text.size() - at));
    std::uint64_t all = 0;
    std::uint64_t others = 0;
    for (std::size_t lane = 0; lane < 64; lane += hn::Lanes(tag)) {
      const auto bytes = hn::LoadU(tag, reinterpret_cast<const std::uint8_t*>(start) + lane);
      all |= bits_of(tag, is(bytes, delimiter)) << lane;
      others |= bits_of(tag, hn::Or(is(bytes, '\n'), hn::Or(is(bytes, '\r'), is(bytes, '"')))) << lane;
    }
    all |= others;
    write_ends(all, static_cast<std::uint32_t>(at + 1), marks.ends.data() + ends);
    const std::size_t found = hwy::PopCount(others);
    std::uint32_t* out = marks.stops.data() + stops;
    do {
      for (int i = 0; i < 2; ++i, others &= others - 1) {
        *out++ = static_cast<std::uint32_t>(ends + hwy::PopCount(all & (others - 1) & ~others));
      }
    } while (others != 0);
    stops += found;
    ends += hwy::PopCount(all);
  }
  marks.end_count = ends;
  marks.stop_count = stops;
}

}  // namespace satbo::log::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace satbo::log {

HWY_EXPORT(count_common);
HWY_EXPORT(count_covered);
HWY_EXPORT(range_bits);
HWY_EXPORT(extremes);
HWY_EXPORT(mark_text);

std::uint64_t count_bits(const std::uint64_t* words, std::size_t count) {
  return count_both(words, words, count);
}

std::uint64_t count_both(const std::uint64_t* left, const std::uint64_t* right, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(count_common)(left, right, count);
}

std::uint64_t count_within(const std::uint64_t* words, const std::uint64_t* first,
                           const std::uint64_t* second, const std::uint64_t* third, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(count_covered)(words, first, second, third, count);
}

void test_range(const std::int64_t* values, std::size_t count, std::int64_t low, std::int64_t high,
                std::uint64_t* words) {
  HWY_DYNAMIC_DISPATCH(range_bits)(values, count, low, high, words);
}

void widen_range(const std::int64_t* values, std::size_t count, std::int64_t& low, std::int64_t& high) {
  HWY_DYNAMIC_DISPATCH(extremes)(values, count, low, high);
}

void find_marks(std::string_view text, char delimiter, Marks& marks) {
  HWY_DYNAMIC_DISPATCH(mark_text)(text, delimiter, marks);
}

}  // namespace satbo::log
#endif
