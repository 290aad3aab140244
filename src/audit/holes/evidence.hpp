#pragma once

#include <vector>

#include "audit/holes/histogram_index.hpp"
#include "audit/holes/movable_rows.hpp"

namespace satbo::audit {

/// Weighs the evidence that a field's absence from a region, under a conjunction, is no accident.
class HoleEvidence {
 public:
  /// `tried` are the conditions of the search, whose number sets the bar.
  HoleEvidence(const Survey& survey, const Axis& axis, Histograms& index, const MovableRows& unexplained,
               const std::vector<std::size_t>& tried);

  log::Bitmap sample_rows(const Conjunction& conjunction) const;
  /// The open rows that meet the conjunction: the sample's share, scaled up to the log.
  double rows_within(const Conjunction& conjunction, const log::Bitmap& open);
  /// The rows that the codes would hold if the least telling condition made no difference.
  double expected(const Conjunction& conjunction, const std::vector<Code>& codes);

  /// The surprise of finding the codes empty, against each conjunction that lacks one of the `doubted`.
  double surprise_of(const Conjunction& conjunction, const std::vector<Code>& codes,
                     const Conjunction& doubted);
  /// What the evidence must be divided by, as the rows on both sides come from few accounts.
  double discount(const Conjunction& conjunction, const Region& region);
  double needed(const Conjunction& conjunction) const;
  /// Whether the region empties at the threshold, rather than fading out somewhere before it.
  bool is_abrupt(const Conjunction& conjunction, std::size_t threshold, const Region& region,
                 double discounted_by);

 private:
  double rows_within(const Conjunction& conjunction, const log::Bitmap& rows, const log::Bitmap& open);
  /// A row where the field is missing says nothing of which values it takes.
  bool ignores_missing(const std::vector<Code>& codes) const;
  const log::Bitmap& telling_rows(const std::vector<Code>& codes) const;
  double telling_count(const Histogram& rows, const std::vector<Code>& codes) const;

  const Survey& survey_;
  const Sample& sample_;
  const std::vector<Condition>& all_;
  const Axis& axis_;
  Histograms& index_;
  const MovableRows& unexplained_;
  /// Whether the histograms are of the sample itself, whose rows then count alike.
  bool is_of_sample_;
  double thresholds_ = 0;
  double others_ = 0;
};

}  // namespace satbo::audit
