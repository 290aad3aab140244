#include "audit/holes/evidence.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/clustering.hpp"
#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using Form = Condition::Form;

HoleEvidence::HoleEvidence(const Survey& survey, const Axis& axis, Histograms& index,
                           const MovableRows& unexplained, const std::vector<std::size_t>& tried)
    : survey_(survey),
      sample_(survey.sample),
      all_(survey.catalogue.conditions),
      axis_(axis),
      index_(index),
      unexplained_(unexplained),
      is_of_sample_(total(index.histogram({})) == survey.sample.size()) {
  for (const std::size_t i : tried) ++(all_[i].form == Form::Threshold ? thresholds_ : others_);
}

log::Bitmap HoleEvidence::sample_rows(const Conjunction& conjunction) const {
  log::Bitmap rows(sample_.size(), true);
  for (const std::size_t part : conjunction) rows &= sample_.meeting(all_[part].expr);
  return rows;
}

double HoleEvidence::rows_within(const Conjunction& conjunction, const log::Bitmap& rows,
                                 const log::Bitmap& open) {
  const auto support = static_cast<double>(total(index_.histogram(conjunction)));
  if (!rows.any()) return support;
  return support * (is_of_sample_
                        ? static_cast<double>(count_both(rows, open)) / static_cast<double>(rows.count())
                        : sample_.weight(rows & open) / sample_.weight(rows));
}

double HoleEvidence::rows_within(const Conjunction& conjunction, const log::Bitmap& open) {
  return rows_within(conjunction, sample_rows(conjunction), open);
}

bool HoleEvidence::ignores_missing(const std::vector<Code>& codes) const {
  return codes[0] != 0 && codes.size() + 1 < axis_.code_count();
}

const log::Bitmap& HoleEvidence::telling_rows(const std::vector<Code>& codes) const {
  return sample_.meeting(ignores_missing(codes) ? present(axis_.subject()) : rules::truth(true));
}

double HoleEvidence::telling_count(const Histogram& rows, const std::vector<Code>& codes) const {
  return static_cast<double>(total(rows) - (ignores_missing(codes) ? rows[0] : 0));
}

double HoleEvidence::discount(const Conjunction& conjunction, const Region& region) {
  const log::Bitmap& telling = telling_rows(region.codes);
  const log::Bitmap& inside = sample_.meeting(region.condition(axis_.subject()));
  std::set<std::size_t> own{axis_.index};
  for (const std::size_t part : conjunction) own.insert(all_[part].fields.begin(), all_[part].fields.end());
  double most = 1;
  for (const std::size_t part : conjunction) {
    const log::Bitmap around = sample_rows(without(conjunction, part)) & telling;
    most = std::max(most, clustering(survey_, around, sample_.meeting(all_[part].expr), inside, own));
  }
  return most;
}

double HoleEvidence::surprise_of(const Conjunction& conjunction, const std::vector<Code>& codes,
                                 const Conjunction& doubted) {
  const Histogram& rows = index_.histogram(conjunction);
  const log::Bitmap inside = sample_rows(conjunction);
  double least = HUGE_VAL;
  for (const std::size_t part : doubted) {
    const Conjunction parent = without(conjunction, part);
    const Histogram& wider = index_.histogram(parent);
    const log::Bitmap around = sample_rows(parent);
    double sum = 0;
    for (const auto& [unexplained, alike] : unexplained_.partition(codes)) {
      if (total(wider, alike) == 0) continue;
      const log::Bitmap open = *unexplained & telling_rows(codes);
      sum += surprise(rows_within(parent, around, open), static_cast<double>(total(wider, alike)),
                      rows_within(conjunction, inside, open), static_cast<double>(total(rows, alike)));
    }
    least = std::min(least, sum);
    if (least < 1) break;
  }
  return least;
}

double HoleEvidence::needed(const Conjunction& conjunction) const {
  double hypotheses = 3 / std::tgamma(static_cast<double>(conjunction.size()) + 1);
  for (const std::size_t part : conjunction)
    hypotheses *= all_[part].form == Form::Threshold ? 2 * thresholds_ : others_;
  return surprise_needed(hypotheses);
}

bool HoleEvidence::is_abrupt(const Conjunction& conjunction, std::size_t threshold, const Region& region,
                             double discounted_by) {
  const std::vector<Code>& codes = region.codes;
  // Among hundreds of values that fade out, some always happen to stop together.
  const double picks = region.values.empty() ? 0
                                             : log_choose(static_cast<double>(axis_.dimension.points.size()),
                                                          static_cast<double>(region.values.size()));
  const Condition& condition = all_[threshold];
  const Conjunction rest = without(conjunction, threshold);
  const Histogram& rows = index_.histogram(conjunction);
  const Histogram& outer = index_.histogram(condition.wider ? with(rest, *condition.wider) : rest);
  const Count inner = condition.narrower ? total(index_.histogram(with(rest, *condition.narrower))) : 0;
  return surprise(static_cast<double>(total(outer) - inner), static_cast<double>(total(outer, codes)),
                  static_cast<double>(total(rows) - inner), static_cast<double>(total(rows, codes))) >=
         discounted_by * (surprise_needed(thresholds_) + picks);
}

double HoleEvidence::expected(const Conjunction& conjunction, const std::vector<Code>& codes) {
  double rate = 1;
  for (const std::size_t part : conjunction) {
    const Histogram& wider = index_.histogram(without(conjunction, part));
    rate = std::min(rate, static_cast<double>(total(wider, codes)) / telling_count(wider, codes));
  }
  return rate * telling_count(index_.histogram(conjunction), codes);
}

}  // namespace satbo::audit
