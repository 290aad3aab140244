#include "log/windows/sequence.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "log/columns/hashing.hpp"

namespace satbo::log {
namespace {

constexpr std::int64_t kNullSortsLast = std::numeric_limits<std::int64_t>::max();

/// Splits groups that are numbered from 0 by another key, and returns how many there then are.
std::size_t split_groups(std::vector<std::uint32_t>& groups, const Units& key) {
  std::vector<std::uint32_t> slots(std::bit_ceil(2 * groups.size() + 1));
  std::vector<std::pair<std::uint32_t, std::int64_t>> known;
  for (std::size_t row = 0; row < groups.size(); ++row) {
    const std::pair wanted(groups[row], key[row]);
    std::size_t at = scramble(static_cast<std::uint64_t>(key[row]) + scramble(groups[row]));
    for (at &= slots.size() - 1; slots[at] != 0 && known[slots[at] - 1] != wanted;)
      at = (at + 1) & (slots.size() - 1);
    if (slots[at] == 0) {
      known.push_back(wanted);
      slots[at] = static_cast<std::uint32_t>(known.size());
    }
    groups[row] = slots[at] - 1;
  }
  return known.size();
}

}  // namespace

Sequence::Sequence(std::size_t size, const std::vector<Series>& partition, std::vector<Series> order,
                   const std::vector<rules::SortKey>& keys)
    : rows_(size), order_(std::move(order)), descends_(!keys.empty() && keys[0].descending) {
  std::vector<std::uint32_t> groups(size);
  std::size_t count = 1;
  for (const Series& key : partition) count = split_groups(groups, key.codes);
  starts_.resize(count + 1);
  for (const std::uint32_t group : groups) ++starts_[group + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::uint32_t> next = starts_;
  for (std::uint32_t row = 0; row < size; ++row) rows_[next[groups[row]]++] = row;

  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::int64_t null = keys[i].nulls_first ? -kNullSortsLast : kNullSortsLast;
    for (std::int64_t& code : keys_.emplace_back(order_[i].codes))
      code = code == Series::kNull ? null : keys[i].descending ? -code : code;
  }
  if (!keys.empty()) sort_partitions();
}

void Sequence::sort_partitions() {
  const auto precedes = [this](std::uint32_t left, std::uint32_t right) {
    for (const Units& key : keys_) {
      if (key[left] != key[right]) return key[left] < key[right];
    }
    return left < right;
  };
  for (std::size_t group = 0; group + 1 < starts_.size(); ++group) {
    const auto first = rows_.begin() + starts_[group];
    const auto last = rows_.begin() + starts_[group + 1];
    if (!std::is_sorted(first, last, precedes)) std::sort(first, last, precedes);
  }
}

bool Sequence::are_peers(std::uint32_t left, std::uint32_t right) const {
  return std::ranges::all_of(keys_, [&](const Units& key) { return key[rows_[left]] == key[rows_[right]]; });
}

/// `distance(other, own, is_end)` tells how a place lies to that bound of another's frame.
template <class Distance>
void Sequence::slide(const rules::Frame& frame, const Distance& distance, std::vector<Span>& spans) const {
  for (std::size_t group = 0; group + 1 < starts_.size(); ++group) {
    const std::uint32_t end = starts_[group + 1];
    Span span{starts_[group], frame.end ? starts_[group] : end};
    for (std::uint32_t own = starts_[group]; own < end; ++own) {
      while (frame.start && span.first < end && std::is_lt(distance(span.first, own, false))) ++span.first;
      span.last = std::max(span.last, span.first);
      while (span.last < end && std::is_lteq(distance(span.last, own, true))) ++span.last;
      spans[own] = span;
    }
  }
}

std::vector<Sequence::Span> Sequence::spans(const rules::Frame& frame) const {
  using Index = std::uint32_t;
  std::vector<Span> spans(rows_.size());
  const rules::Number start = frame.start.value_or(0);
  const rules::Number end = frame.end.value_or(0);
  const rules::Number units = rules::Number::decimal(1, frame.measures_key() ? -order_[0].scale : 0);
  const rules::Int128 low = (start * units).ceil().numerator();
  const rules::Int128 high = (end * units).floor().numerator();
  const auto in_rows = [&](Index other, Index own, bool is_end) {
    return rules::Int128{other} - own <=> (is_end ? high : low);
  };
  const auto in_peers = [&](Index other, Index own, bool /*is_end*/) {
    return are_peers(other, own) ? std::strong_ordering::equal : other <=> own;
  };
  const auto in_key = [&](Index other, Index own, bool is_end) {
    const std::int64_t theirs = keys_[0][rows_[other]];
    const std::int64_t mine = keys_[0][rows_[own]];
    // NULL is at no distance from NULL, and beyond any from a value.
    if (std::abs(theirs) == kNullSortsLast || std::abs(mine) == kNullSortsLast) return theirs <=> mine;
    if (order_[0].wide.empty()) return rules::Int128{theirs - mine} <=> (is_end ? high : low);
    const rules::Number ahead = order_[0].number(rows_[other]) - order_[0].number(rows_[own]);
    return (descends_ ? -ahead : ahead) <=> (is_end ? end : start);
  };
  if (frame.by_rows) {
    slide(frame, in_rows, spans);
  } else if (frame.measures_key()) {
    slide(frame, in_key, spans);
  } else {
    slide(frame, in_peers, spans);
  }
  return spans;
}

}  // namespace satbo::log
