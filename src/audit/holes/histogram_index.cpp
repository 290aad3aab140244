#include "audit/holes/histogram_index.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace satbo::audit {
namespace {

constexpr std::size_t kWordBits = 64;

/// Bit j of word i becomes bit i of word j.
void transpose(std::array<std::uint64_t, kWordBits>& block) {
  std::uint64_t mask = 0x00000000FFFFFFFFULL;
  for (std::size_t width = kWordBits / 2; width > 0; width /= 2, mask ^= mask << width) {
    for (std::size_t i = 0; i < kWordBits; i = (i + width + 1) & ~width) {
      const std::uint64_t swapped = ((block[i] >> width) ^ block[i + width]) & mask;
      block[i] ^= swapped << width;
      block[i + width] ^= swapped;
    }
  }
}

template <class Visit>
void for_each_digit(Count size, Visit visit) {
  for (; size != 0; size &= size - 1) visit(std::countr_zero(size));
}

}  // namespace

Conjunction without(Conjunction conjunction, std::size_t condition) {
  std::erase(conjunction, condition);
  return conjunction;
}

Conjunction with(Conjunction conjunction, std::size_t condition) {
  conjunction.insert(std::ranges::lower_bound(conjunction, condition), condition);
  return conjunction;
}

Count total(const Histogram& histogram) {
  return std::accumulate(histogram.begin(), histogram.end(), Count{0});
}

Count total(const Histogram& histogram, const std::vector<Code>& codes) {
  Count rows = 0;
  for (const Code code : codes) rows += histogram[code];
  return rows;
}

HistogramIndex::HistogramIndex(log::Groups& groups, bool last_use, const Catalogue& catalogue,
                               std::size_t field, const std::vector<bool>& dimensions)
    : code_count_(catalogue.dimensions[field].code_count()), ranges_(catalogue.conditions.size()) {
  const std::vector<std::uint32_t> slots = lay_out(groups, field);
  std::map<std::size_t, std::vector<std::size_t>> by_dimension;
  for (std::size_t i = 0; i < catalogue.conditions.size(); ++i) {
    const Condition& condition = catalogue.conditions[i];
    ranges_[i].known = dimensions[condition.dimension] && !condition.fields.contains(field);
    if (ranges_[i].known) by_dimension[condition.dimension].push_back(i);
  }
  if (last_use) groups.rows = {};
  for (std::size_t dimension = 0; last_use && dimension < groups.codes.size(); ++dimension) {
    if (!by_dimension.contains(dimension)) groups.codes[dimension] = {};
  }
  for (const auto& [dimension, conditions] : by_dimension) {
    add_dimension(groups.codes[dimension], slots, catalogue, conditions);
    if (last_use) groups.codes[dimension] = {};
  }
}

std::vector<std::uint32_t> HistogramIndex::lay_out(const log::Groups& groups, std::size_t field) {
  const log::CompactVector<Code>& codes = groups.codes[field];
  std::vector<std::size_t> next(code_count_ * kWordBits);
  Histogram& overall = known_[{}] = Histogram(code_count_);
  for (std::size_t group = 0; group < codes.size(); ++group) {
    overall[codes[group]] += groups.rows[group];
    for_each_digit(groups.rows[group], [&](int digit) { ++next[codes[group] * kWordBits + digit]; });
  }
  std::size_t word_count = 0;
  for (std::size_t run = 0; run < next.size(); ++run) {
    const std::size_t length = (next[run] + kWordBits - 1) / kWordBits;
    if (length > 0)
      runs_.push_back(
          {static_cast<Code>(run / kWordBits), static_cast<int>(run % kWordBits), word_count, length});
    next[run] = word_count * kWordBits;
    word_count += length;
  }
  bitmaps_.assign(kUsedSlots + 1, std::vector<std::uint64_t>(word_count));
  std::vector<std::uint32_t> slots(word_count * kWordBits);
  for (std::size_t group = 0; group < codes.size(); ++group) {
    for_each_digit(groups.rows[group], [&](int digit) {
      const std::size_t slot = next[codes[group] * kWordBits + digit]++;
      slots[slot] = static_cast<std::uint32_t>(group);
      bitmaps_[kUsedSlots][slot / kWordBits] |= std::uint64_t{1} << (slot % kWordBits);
    });
  }
  return slots;
}

void HistogramIndex::add_dimension(const log::CompactVector<Code>& codes,
                                   const std::vector<std::uint32_t>& slots, const Catalogue& catalogue,
                                   const std::vector<std::size_t>& conditions) {
  std::vector<std::uint8_t> occurs(catalogue.conditions[conditions[0]].codes.size());
  for (const Code code : codes) occurs[code] = 1;
  // A code's rank is the number of cuts at or below it.
  std::vector<std::size_t> ranks(occurs.size());
  std::size_t cut_count = 0;
  std::optional<std::size_t> previous;
  for (std::size_t code = 0; code < occurs.size(); ++code) {
    if (occurs[code] == 0) continue;
    bool is_cut = false;
    for (const std::size_t condition : conditions) {
      const std::vector<bool>& truths = catalogue.conditions[condition].codes;
      if (!previous) {
        ranges_[condition].starts_true = truths[code];
      } else if (truths[code] != truths[*previous]) {
        ranges_[condition].cuts.push_back(cuts_.size() + cut_count);
        is_cut = true;
      }
    }
    ranks[code] = cut_count += is_cut ? 1 : 0;
    previous = code;
  }

  const auto base = static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(cut_count + 1))));
  std::vector<std::vector<bool>> tests;
  // For each value of a digit, and one past the last, the bitmap of slots whose digit is at least that.
  const auto digit_bitmaps = [&](std::size_t weight, std::size_t greatest) {
    std::vector<std::size_t> places{kUsedSlots};
    for (std::size_t least = 1; least <= greatest; ++least) {
      places.push_back(bitmaps_.size() + tests.size());
      std::vector<bool>& test = tests.emplace_back();
      for (const std::size_t rank : ranks) test.push_back(rank / weight % base >= least);
    }
    places.push_back(kNoSlot);
    return places;
  };
  const std::vector<std::size_t> first = digit_bitmaps(base, cut_count / base);
  const std::vector<std::size_t> second = digit_bitmaps(1, base - 1);
  for (std::size_t rank = 1; rank <= cut_count; ++rank) {
    cuts_.push_back({first[rank / base + 1], first[rank / base], second[rank % base]});
  }
  add_bitmaps(codes, slots, tests);
}

void HistogramIndex::add_bitmaps(const log::CompactVector<Code>& codes,
                                 const std::vector<std::uint32_t>& slots,
                                 const std::vector<std::vector<bool>>& tests) {
  const std::size_t word_count = slots.size() / kWordBits;
  for (std::size_t done = 0; done < tests.size(); done += kWordBits) {
    const std::size_t count = std::min(kWordBits, tests.size() - done);
    std::vector<std::uint64_t> true_at(tests[0].size());
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t code = 0; code < true_at.size(); ++code)
        true_at[code] |= std::uint64_t{tests[done + i][code]} << i;
    }
    const std::size_t first = bitmaps_.size();
    bitmaps_.resize(first + count, bitmaps_[kNoSlot]);
    std::array<std::uint64_t, kWordBits> block{};
    for (std::size_t word = 0; word < word_count; ++word) {
      for (std::size_t bit = 0; bit < kWordBits; ++bit)
        block[bit] = true_at[codes[slots[word * kWordBits + bit]]];
      transpose(block);
      for (std::size_t i = 0; i < count; ++i) bitmaps_[first + i][word] = block[i];
    }
  }
}

HistogramIndex::Words HistogramIndex::words(const Conjunction& conjunction) const {
  Words result{bitmaps_[kUsedSlots]};
  std::vector<std::uint64_t> meeting;
  for (const std::size_t condition : conjunction) {
    meeting = bitmaps_[ranges_[condition].starts_true ? kUsedSlots : kNoSlot];
    for (const std::size_t cut : ranges_[condition].cuts) {
      const std::uint64_t* greater = bitmaps_[cuts_[cut].first_greater].data();
      const std::uint64_t* first = bitmaps_[cuts_[cut].first_at_least].data();
      const std::uint64_t* second = bitmaps_[cuts_[cut].second_at_least].data();
      for (std::size_t i = 0; i < meeting.size(); ++i) meeting[i] ^= greater[i] | (first[i] & second[i]);
    }
    for (std::size_t i = 0; i < meeting.size(); ++i) result.bits[i] &= meeting[i];
  }
  return result;
}

const Histogram& HistogramIndex::past_cut(const Words& words, const Histogram& histogram,
                                          std::size_t cut) const {
  Histogram& rows = words.by_cut[cut];
  if (!rows.empty()) return rows;
  rows.resize(code_count_);
  for (const Run& run : runs_) {
    if (histogram[run.code] == 0) continue;
    const auto part = [&](std::size_t bitmap) { return &bitmaps_[bitmap][run.first_word]; };
    rows[run.code] +=
        log::count_within(&words.bits[run.first_word], part(cuts_[cut].first_greater),
                          part(cuts_[cut].first_at_least), part(cuts_[cut].second_at_least), run.word_count)
        << run.digit;
  }
  return rows;
}

void HistogramIndex::narrow(const Words& words, const Histogram& histogram, std::size_t condition,
                            Histogram& result) const {
  bool is_true = ranges_[condition].starts_true;
  if (is_true) {
    result = histogram;
  } else {
    result.assign(code_count_, 0);
  }
  for (const std::size_t cut : ranges_[condition].cuts) {
    is_true = !is_true;
    const Histogram& rows = past_cut(words, histogram, cut);
    for (std::size_t code = 0; code < rows.size(); ++code) result[code] += is_true ? rows[code] : -rows[code];
  }
}

const Histogram& HistogramIndex::histogram(const Conjunction& conjunction) {
  if (const auto found = known_.find(conjunction); found != known_.end()) return found->second;
  const Conjunction rest = without(conjunction, conjunction.back());
  Histogram result;
  narrow(words(rest), histogram(rest), conjunction.back(), result);
  return known_[conjunction] = std::move(result);
}

const Histogram& Histograms::histogram(const Conjunction& conjunction) {
  for (HistogramIndex& part : parts_) {
    if (std::ranges::all_of(conjunction, [&](std::size_t condition) { return part.knows(condition); }))
      return part.histogram(conjunction);
  }
  throw std::logic_error("no grouping has the dimensions of a conjunction");
}

}  // namespace satbo::audit
