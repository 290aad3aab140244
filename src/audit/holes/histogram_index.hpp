#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/conditions.hpp"

namespace satbo::audit {

/// Places in the catalogue, ascending.
using Conjunction = std::vector<std::size_t>;

Conjunction without(Conjunction conjunction, std::size_t condition);
Conjunction with(Conjunction conjunction, std::size_t condition);

/// Gives one field's histogram under any conjunction. Groups are laid out by the field's code, and once for
/// each binary digit of their size, so counting is only counting bits.
///
/// A condition is a few ranges of its dimension's codes, so its histogram is a sum of differences between
/// those of cuts: "the code is at least c". The conditions on one dimension share their cuts, and m cuts
/// share about 2 sqrt(m) bitmaps, by comparing a number of two digits one digit at a time.
class HistogramIndex {
 public:
  /// The slots that meet a conjunction, and their histograms under the cuts that have been tried.
  struct Words {
    std::vector<std::uint64_t> bits;
    mutable std::unordered_map<std::size_t, Histogram> by_cut;
  };

  /// Takes in the conditions on the wanted `dimensions` that don't mention the field. On their last use, the
  /// groups are freed as the index grows: both can be as large as the log.
  HistogramIndex(log::Groups& groups, bool last_use, const Catalogue& catalogue, std::size_t field,
                 const std::vector<bool>& dimensions);

  bool knows(std::size_t condition) const { return ranges_[condition].known; }

  /// Remembered, and valid as long as the index is.
  const Histogram& histogram(const Conjunction& conjunction);

  /// For trying many conditions on top of one conjunction, whose `words` and `histogram` these are.
  Words words(const Conjunction& conjunction) const;
  void narrow(const Words& words, const Histogram& histogram, std::size_t condition, Histogram& result) const;

 private:
  struct Run {
    Code code;
    int digit;
    std::size_t first_word;
    std::size_t word_count;
  };

  /// Places in bitmaps_. A slot is past the cut if its first digit is greater, or is at least as great and so
  /// is its second.
  struct Cut {
    std::size_t first_greater;
    std::size_t first_at_least;
    std::size_t second_at_least;
  };

  /// A condition's value at the lowest code, and the cuts at which it changes.
  struct Ranges {
    bool known = false;
    bool starts_true = false;
    std::vector<std::size_t> cuts;
  };

  std::vector<std::uint32_t> lay_out(const log::Groups& groups, std::size_t field);
  void add_dimension(const log::CompactVector<Code>& codes, const std::vector<std::uint32_t>& slots,
                     const Catalogue& catalogue, const std::vector<std::size_t>& conditions);
  void add_bitmaps(const log::CompactVector<Code>& codes, const std::vector<std::uint32_t>& slots,
                   const std::vector<std::vector<bool>>& tests);
  const Histogram& past_cut(const Words& words, const Histogram& histogram, std::size_t cut) const;

  /// The first two bitmaps.
  static constexpr std::size_t kNoSlot = 0;
  static constexpr std::size_t kUsedSlots = 1;

  std::size_t code_count_;
  std::vector<Run> runs_;
  std::vector<std::vector<std::uint64_t>> bitmaps_;
  std::vector<Cut> cuts_;
  /// By condition.
  std::vector<Ranges> ranges_;
  std::map<Conjunction, Histogram> known_;
};

/// One field's histograms, from several indexes of the same rows by different dimensions.
class Histograms {
 public:
  explicit Histograms(std::vector<HistogramIndex> parts) : parts_(std::move(parts)) {}

  std::vector<HistogramIndex>& parts() { return parts_; }
  /// Some part must know all of its conditions.
  const Histogram& histogram(const Conjunction& conjunction);

 private:
  std::vector<HistogramIndex> parts_;
};

Count total(const Histogram& histogram);
Count total(const Histogram& histogram, const std::vector<Code>& codes);

}  // namespace satbo::audit
