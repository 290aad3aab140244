#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/conditions.hpp"

namespace satbo::audit {

/// Places in the catalogue, ascending.
using Conjunction = std::vector<std::size_t>;

Conjunction without(Conjunction conjunction, std::size_t condition);
Conjunction with(Conjunction conjunction, std::size_t condition);

/// Gives one field's histogram under any conjunction in a single pass over two bitmaps. Groups are laid out
/// by the field's code, and once for each binary digit of their size, so counting is only counting bits.
class HistogramIndex {
 public:
  using Words = std::vector<std::uint64_t>;

  /// Takes in the conditions that don't mention the field.
  HistogramIndex(const log::Groups& groups, const Catalogue& catalogue, std::size_t field);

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

  std::vector<std::uint32_t> lay_out(const log::Groups& groups, std::size_t field);
  void fill(const std::vector<Code>& codes, const std::vector<std::uint32_t>& slots,
            const Catalogue& catalogue, const std::vector<std::size_t>& conditions);

  std::size_t code_count_;
  std::vector<Run> runs_;
  Words used_;
  std::vector<Words> bitmaps_;
  std::map<Conjunction, Histogram> known_;
};

Count total(const Histogram& histogram);
Count total(const Histogram& histogram, const std::vector<Code>& codes);

}  // namespace satbo::audit
