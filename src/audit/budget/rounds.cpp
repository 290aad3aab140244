#include "audit/budget/rounds.hpp"

#include <algorithm>
#include <utility>

#include "audit/budget/proposer.hpp"
#include "audit/proof/counting.hpp"

namespace satbo::audit {
namespace {

bool is_confirmed(const Gap& gap, double tolerance) {
  return gap.is_counted && gap.covered > 0 && is_unprecedented(gap, tolerance);
}

/// One field's gaps, the widest first as far as is known.
class Candidates {
 public:
  void add(Gap* gap) { gaps_.push_back(gap); }

  void choose(const Survey& survey, const OptimizerOptions& options, std::vector<Gap*>& chosen) {
    if (std::ranges::all_of(gaps_, &Gap::is_counted)) return;
    const std::size_t most = chosen.size() + static_cast<std::size_t>(options.batch);
    const auto take = [&](Gap* gap) {
      if (gap->is_counted || chosen.size() == most || std::ranges::count(chosen, gap) > 0) return false;
      chosen.push_back(gap);
      return true;
    };
    if (options.method != "sat-bo") {
      std::ranges::for_each(gaps_, take);
      return;
    }
    if (!proposer_)
      proposer_.emplace(survey.rules, gaps_[0]->field(), std::vector<const Gap*>(gaps_.begin(), gaps_.end()),
                        options);
    solutions_ = proposer_->ask();
    for (const std::vector<std::size_t>& places : solutions_)
      std::ranges::find_if(places, [&](std::size_t place) { return take(gaps_[place]); });
  }

  void learn(const Report& report, double tolerance) {
    std::vector<double> values;
    for (const std::vector<std::size_t>& places : std::exchange(solutions_, {})) {
      double& value = values.emplace_back(0);
      for (const std::size_t place : places) {
        if (is_confirmed(*gaps_[place], tolerance))
          value = std::max(value, report.share(gaps_[place]->covered));
      }
    }
    if (proposer_ && !values.empty()) proposer_->tell(values);
  }

 private:
  std::vector<Gap*> gaps_;
  std::optional<Proposer> proposer_;
  /// This round's, as places in gaps_.
  std::vector<std::vector<std::size_t>> solutions_;
};

Progress progress_of(const std::vector<Gap>& gaps, double tolerance) {
  Progress progress{0, 0};
  for (const Gap& gap : gaps) {
    if (!is_confirmed(gap, tolerance)) continue;
    progress.best = std::max(progress.best, gap.covered);
    if (!gap.shallow) progress.best_deep = std::max(progress.best_deep, gap.covered);
  }
  return progress;
}

}  // namespace

void count_in_rounds(Report& report, std::vector<Gap*> riders, const Survey& survey, log::Log& log,
                     Allowance& allowance, const Settings& settings) {
  std::map<std::size_t, Candidates> fields;
  for (Gap& gap : report.gaps) {
    if (!gap.is_counted) fields[gap.field()].add(&gap);
  }
  const auto rounds = static_cast<int>(allowance.rounds());
  const OptimizerOptions options{report.method, rounds, settings.batch, settings.seed};
  for (int round = 0; round < rounds && (round == 0 || !allowance.is_late()); ++round) {
    if (riders.empty() && std::ranges::all_of(report.gaps, &Gap::is_counted)) return;
    std::vector<Gap*> chosen = std::exchange(riders, {});
    for (auto& [field, candidates] : fields) candidates.choose(survey, options, chosen);
    if (!chosen.empty()) allowance.ask_in_a_round([&] { count_gaps(chosen, survey, log); });
    for (auto& [field, candidates] : fields) candidates.learn(report, settings.tolerance);
    report.rounds.push_back(progress_of(report.gaps, settings.tolerance));
  }
}

std::vector<FieldBound> field_bounds(const Report& report, const std::map<std::size_t, Count>& unsearched,
                                     const Survey& survey, double tolerance) {
  std::vector<FieldBound> bounds;
  for (const std::size_t field : report.fields) {
    const auto known = unsearched.find(field);
    FieldBound& bound = bounds.emplace_back(
        FieldBound{field, 0, known == unsearched.end() ? survey.profile.rows : known->second});
    for (const Gap& gap : report.gaps) {
      if (gap.field() != field) continue;
      if (is_confirmed(gap, tolerance)) bound.best = std::max(bound.best, gap.covered);
      // One that was refuted may yet have a looser successor, on the same rows.
      bound.upper = std::max(bound.upper, !gap.is_counted                ? survey.profile.rows
                                          : is_confirmed(gap, tolerance) ? gap.covered
                                          : gap.precedents > 0           ? gap.hole.support
                                                                         : 0);
    }
  }
  return bounds;
}

}  // namespace satbo::audit
