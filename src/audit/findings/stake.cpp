#include "audit/findings/stake.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "audit/findings/gain.hpp"
#include "audit/findings/priors.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

Expr rejected_by(const std::vector<rules::Rule>& patches) {
  return negate(acceptance(patches));
}

Expr exposure_of(const Finding& finding, Count accepted) {
  std::vector<Expr> exposures;
  for (const Gap* proof : finding.proofs())
    exposures.push_back(proof->covered == accepted ? rules::truth(true) : proof->exposure);
  return any_of(exposures);
}

/// The proofs have counted them on the whole log. Those of one patch count the same rows.
void note_exceptions(Finding& finding) {
  std::vector<Expr> seen;
  std::set<Count> rows;
  Count unlisted = 0;
  for (const Gap* proof : finding.proofs()) {
    const Expr own = violation(proof->short_patch);
    if (std::ranges::any_of(seen, [&](const Expr& other) { return same(own, other); })) continue;
    seen.push_back(own);
    rows.insert(proof->precedent_rows.begin(), proof->precedent_rows.end());
    unlisted += proof->precedents - proof->precedent_rows.size();
  }
  finding.exception_rows.assign(rows.begin(), rows.end());
  finding.exceptions.rows = rows.size() + unlisted;
}

double score_of(const Finding& finding, const Survey& survey, double all_volume) {
  const double by_rows = static_cast<double>(finding.exposed.rows) / static_cast<double>(survey.profile.rows);
  const double share =
      std::min(1.0, std::max(by_rows, all_volume > 0 ? finding.exposed.volume.to_double() / all_volume : 0));
  double score =
      finding.belief() * std::lerp(priors::kLeastBreadth, 1.0, std::pow(share, priors::kBreadthExponent));
  if (finding.witness().story)
    return score * (finding.belief() > priors::kThinCap ? priors::kMainAmount : priors::kUnreachedDailySum);
  const std::set<std::size_t> fields = finding.leads[0].fields();
  double money = priors::kNoMoney;
  double owned = 0;
  for (const std::size_t field : fields) {
    const Axis& axis = survey.axes[field];
    money = std::max(money, field == survey.amount                                   ? priors::kMainAmount
                            : axis.unit == Unit::Money || axis.unit == Unit::Percent ? priors::kOtherMoney
                                                                                     : 0);
    owned += axis.mentions.in_a_rule ? 1 / static_cast<double>(fields.size()) : 0;
  }
  score *= money * std::lerp(1.0, priors::kOwnersFields, owned);
  if (finding.gain && finding.gain->field != survey.amount) score *= priors::kBuysMore;
  if (finding.exceptions.rows > 0 && finding.topic() == Topic::Identity) score *= priors::kMayBeInUse;
  if (finding.topic() >= Topic::Lookup && finding.topic() <= Topic::Combination &&
      finding.topic() != Topic::Presence) {
    double contrast = 0;
    for (const Hole& hole : finding.leads[0].holes)
      contrast = std::max(contrast, hole.expected / static_cast<double>(hole.support));
    score *= std::lerp(priors::kLeastContrast, priors::kMostContrast, std::sqrt(std::min(contrast, 1.0)));
  }
  if (!finding.is_rule() && finding.topic() != Topic::Bands && finding.topic() != Topic::Lookup)
    score *= priors::kMayBeHabit;
  const bool is_main = finding.witness().field() == survey.amount;
  if (finding.topic() >= Topic::Required || (finding.topic() >= Topic::Cap && !is_main))
    score *= priors::kCommonplace;
  if (finding.topic() == Topic::UnusedValue && !finding.gain) score *= priors::kCommonplace;
  if (finding.topic() == Topic::Sign && is_main) score *= std::sqrt(priors::kOtherMoney);
  return score;
}

/// One at a time, by the rows that those before leave.
void put_those_in_use_first(std::vector<Finding>& findings, const Sample& bad) {
  const auto in_use_end = std::stable_partition(
      findings.begin(), findings.end(), [](const Finding& finding) { return finding.bad_stopped.rows > 0; });
  // The sample lacks the windows that patches about history read, so those keep their order, at the end.
  const auto end = std::stable_partition(findings.begin(), in_use_end,
                                         [](const Finding& finding) { return !finding.witness().story; });
  log::Bitmap left(bad.size(), true);
  for (auto next = findings.begin(); next != end; ++next) {
    const auto best = std::ranges::max_element(next, end, {}, [&](const Finding& finding) {
      return count_both(left, bad.meeting(rejected_by(finding.patches)));
    });
    std::rotate(next, best, best + 1);
    left -= bad.meeting(rejected_by(next->patches));
  }
}

}  // namespace

void measure_stakes(std::vector<Finding>& findings, const Survey& survey, log::Log* log, const Sample* bad,
                    Count bad_rows) {
  if (findings.empty()) return;
  std::vector<Expr> conditions;
  for (Finding& finding : findings) {
    note_exceptions(finding);
    conditions.push_back(exposure_of(finding, survey.profile.rows));
    conditions.push_back(finding.exceptions.rows > 0 ? rejected_by(finding.patches) : rules::truth(false));
  }
  std::vector<Tally> tallies;
  if (log != nullptr && !survey.is_complete) {
    for (Expr& condition : conditions) condition = rules::all_of({survey.accepted, condition});
    tallies = log->tally(conditions, survey.amount);
  } else {
    for (const log::Bitmap& rows : survey.sample.table()->matches_each(conditions))
      tallies.push_back(survey.sample.estimate(rows, survey.amount));
  }
  std::optional<GainFinder> gains;
  if (survey.amount) gains.emplace(survey, *survey.amount);
  for (std::size_t i = 0; i < findings.size(); ++i) {
    Finding& finding = findings[i];
    finding.exposed = tallies[2 * i];
    finding.exceptions.volume = tallies[2 * i + 1].volume;
    finding.is_estimate = log == nullptr && !survey.is_complete;
    const std::vector<const Gap*> proofs = finding.proofs();
    const Count widest = std::ranges::max(proofs, {}, &Gap::covered)->covered;
    finding.exposed.rows =
        proofs.size() == 1 ? widest : std::clamp(finding.exposed.rows, widest, survey.profile.rows);
    if (gains) finding.gain = gains->of(finding);
    if (bad != nullptr && bad->size() > 0) {
      finding.bad_stopped = tally_of(*bad->table(), bad->meeting(rejected_by(finding.patches)), survey.amount,
                                     static_cast<double>(bad_rows) / static_cast<double>(bad->size()));
    }
  }
}

void order_findings(std::vector<Finding>& findings, const Survey& survey, const Sample* bad,
                    bool by_coverage) {
  const double all_volume =
      survey.sample.estimate(log::Bitmap(survey.sample.size(), true), survey.amount).volume.to_double();
  std::vector<std::pair<double, Finding>> scored;
  scored.reserve(findings.size());
  for (Finding& finding : findings)
    scored.emplace_back(score_of(finding, survey, all_volume), std::move(finding));
  const auto by_score = [&] {
    std::ranges::stable_sort(scored, std::greater(), [](const auto& entry) { return entry.first; });
  };
  by_score();
  std::map<Topic, int> ahead;
  std::set<std::pair<Topic, std::size_t>> told;
  for (auto& [score, finding] : scored) {
    const bool is_table = finding.topic() == Topic::Bands || finding.topic() == Topic::Lookup;
    if (is_table && !told.emplace(finding.topic(), finding.witness().field()).second)
      score *= priors::kSameFieldAgain;
    if (finding.topic() != Topic::Identity || !finding.is_rule())
      score *= std::pow(priors::kOneMoreOfAFamily, ahead[finding.topic()]++);
  }
  by_score();
  for (std::size_t i = 0; i < findings.size(); ++i) findings[i] = std::move(scored[i].second);
  if (by_coverage) {
    std::ranges::stable_sort(findings, std::greater(),
                             [](const Finding& finding) { return finding.exposed.rows; });
  } else if (bad != nullptr) {
    put_those_in_use_first(findings, *bad);
  }
}

}  // namespace satbo::audit
