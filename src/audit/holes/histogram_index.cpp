#include "audit/holes/histogram_index.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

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

HistogramIndex::HistogramIndex(const log::Groups& groups, const Catalogue& catalogue, std::size_t field)
    : code_count_(catalogue.dimensions[field].code_count()), bitmaps_(catalogue.conditions.size()) {
  const std::vector<std::uint32_t> slots = lay_out(groups, field);
  std::vector<std::size_t> batch;
  const auto flush = [&] {
    if (!batch.empty()) fill(groups.codes[catalogue.conditions[batch[0]].dimension], slots, catalogue, batch);
    batch.clear();
  };
  for (std::size_t i = 0; i < catalogue.conditions.size(); ++i) {
    const Condition& condition = catalogue.conditions[i];
    if (condition.fields.contains(field)) continue;
    if (batch.size() == kWordBits ||
        (!batch.empty() && catalogue.conditions[batch[0]].dimension != condition.dimension))
      flush();
    batch.push_back(i);
  }
  flush();
}

std::vector<std::uint32_t> HistogramIndex::lay_out(const log::Groups& groups, std::size_t field) {
  const std::vector<Code>& codes = groups.codes[field];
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
  used_.resize(word_count);
  std::vector<std::uint32_t> slots(word_count * kWordBits);
  for (std::size_t group = 0; group < codes.size(); ++group) {
    for_each_digit(groups.rows[group], [&](int digit) {
      const std::size_t slot = next[codes[group] * kWordBits + digit]++;
      slots[slot] = static_cast<std::uint32_t>(group);
      used_[slot / kWordBits] |= std::uint64_t{1} << (slot % kWordBits);
    });
  }
  return slots;
}

void HistogramIndex::fill(const std::vector<Code>& codes, const std::vector<std::uint32_t>& slots,
                          const Catalogue& catalogue, const std::vector<std::size_t>& conditions) {
  std::vector<std::uint64_t> true_at(catalogue.conditions[conditions[0]].codes.size());
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    bitmaps_[conditions[i]].resize(used_.size());
    for (std::size_t code = 0; code < true_at.size(); ++code) {
      if (catalogue.conditions[conditions[i]].codes[code]) true_at[code] |= std::uint64_t{1} << i;
    }
  }
  std::array<std::uint64_t, kWordBits> block{};
  for (std::size_t word = 0; word < used_.size(); ++word) {
    for (std::size_t bit = 0; bit < kWordBits; ++bit)
      block[bit] = true_at[codes[slots[word * kWordBits + bit]]];
    transpose(block);
    for (std::size_t i = 0; i < conditions.size(); ++i) bitmaps_[conditions[i]][word] = block[i];
  }
}

HistogramIndex::Words HistogramIndex::words(const Conjunction& conjunction) const {
  Words result = used_;
  for (const std::size_t condition : conjunction) {
    for (std::size_t word = 0; word < result.size(); ++word) result[word] &= bitmaps_[condition][word];
  }
  return result;
}

void HistogramIndex::narrow(const Words& words, const Histogram& histogram, std::size_t condition,
                            Histogram& result) const {
  result.assign(code_count_, 0);
  for (const Run& run : runs_) {
    if (histogram[run.code] == 0) continue;
    result[run.code] +=
        log::count_both(&words[run.first_word], &bitmaps_[condition][run.first_word], run.word_count)
        << run.digit;
  }
}

const Histogram& HistogramIndex::histogram(const Conjunction& conjunction) {
  if (const auto found = known_.find(conjunction); found != known_.end()) return found->second;
  const Conjunction rest = without(conjunction, conjunction.back());
  Histogram result;
  narrow(words(rest), histogram(rest), conjunction.back(), result);
  return known_[conjunction] = std::move(result);
}

}  // namespace satbo::audit
