#include "audit/harden/harden.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/harden/selection.hpp"
#include "audit/hole_search.hpp"
#include "audit/proof/draft.hpp"
#include "audit/wording.hpp"
#include "logic/solver.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

constexpr int kMostRounds = 12;
constexpr std::size_t kScansInRound = 8;
/// With fewer rows, "never missing" and "never larger" say too little to block anyone on.
constexpr Count kRowsForOverallPatch = 100;

bool is_worth_patching(const Hole& hole, const Survey& survey, double min_coverage) {
  const bool named_by_rules = hole.region.shape == Region::Shape::Among;
  const bool evidenced =
      !hole.conditions.empty() || named_by_rules || hole.expected > 0 || hole.support >= kRowsForOverallPatch;
  return evidenced && hole.reach > 0 &&
         hole.reach >= min_coverage * static_cast<double>(survey.profile.all_rows) - 1e-9;
}

/// For a log too varied to group. The rows that refute the sample's first guesses join it, so that the second
/// guesses step over them. With a tolerance they would be overweighted, and pass for more than mistakes.
HoleSearch find_holes_in_sample(Survey& survey, log::Log& log, const Settings& settings,
                                const Deadline& deadline, const Notices& notices) {
  HoleSearch search = find_holes(survey, survey.sample_groups(), settings, deadline, notices);
  const double scale = survey.sample_scale();
  std::vector<rules::Expr> refutations;
  refutations.reserve(search.holes.size());
  for (const Hole& hole : search.holes) refutations.push_back(precedent_of(hole, survey.rules.schema));
  if (settings.tolerance == 0 && !refutations.empty() &&
      survey.add_to_sample(log, any_of(refutations), static_cast<Count>(scale) * refutations.size()) > 0) {
    search = find_holes(survey, survey.sample_groups(), settings, deadline, notices);
  }
  for (Hole& hole : search.holes) hole.reach *= hole.region.shape == Region::Shape::Relation ? 1 : scale;
  return search;
}

/// Relations are found in the log alone, so a rule may already catch every change that breaks one.
void drop_guarded_relations(std::vector<Hole>& holes, const Survey& survey, const Settings& settings,
                            const Deadline& deadline) {
  const auto is_relation = [](const Hole& hole) { return hole.region.shape == Region::Shape::Relation; };
  if (std::ranges::none_of(holes, is_relation)) return;
  Prover prover(survey);
  std::erase_if(holes, [&](const Hole& hole) {
    if (!is_relation(hole)) return false;
    const std::vector<Gap> gaps = draft_gaps(survey, {hole}, prover, settings, deadline);
    return gaps.empty() || !survey.sample.meeting(gaps[0].exposure).any();
  });
}

rules::RuleSet with_patches(rules::RuleSet rules, const std::vector<Patch>& patches) {
  for (const Patch& patch : patches) rules.rules.push_back(patch.rule);
  return rules;
}

/// Drops each patch that the rules and the other patches imply, the latest first.
void drop_implied(std::vector<Patch>& patches, const rules::RuleSet& original) {
  logic::Solver solver(original.schema);
  solver.assume(acceptance(original.rules));
  for (std::size_t i = patches.size(); i-- > 0;) {
    std::vector<rules::Expr> conditions;
    for (std::size_t j = 0; j < patches.size(); ++j)
      conditions.push_back(j == i ? violation(patches[j].rule) : not_true(violation(patches[j].rule)));
    if (solver.impossible(conditions)) patches.erase(patches.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

bool are_the_same(const std::vector<Patch>& first, const std::vector<Patch>& second) {
  return std::ranges::equal(first, second, [](const Patch& left, const Patch& right) {
    return same(violation(left.rule), violation(right.rule));
  });
}

}  // namespace

Count Patch::blocked() const {
  Count rows = 0;
  for (const Trial& trial : trials) rows += trial.blocked;
  return rows;
}

bool Patch::was_loosened() const {
  return std::ranges::count(trials, Trial::Verdict::Loosened, &Trial::verdict) > 0;
}

Hardening harden(const rules::RuleSet& rules, const std::shared_ptr<log::Log>& log,
                 const HardenSettings& settings, const Notices& notices) {
  const Settings& audit = settings.audit;
  const Deadline deadline(audit.time_limit_seconds);
  const Split split = split_log(log, settings.time_field, settings.holdout, audit.sample_rows, notices);
  Hardening result{.original = rules, .basis = split.basis};
  result.later_rows =
      split.later.log->count({rules::all_of({split.later.scope, acceptance(rules.rules)})})[0];
  const Count earlier_all = split.earlier.log->count({split.earlier.scope})[0];
  bool by_sample = false;
  for (bool settled = false; !settled;) {
    const bool out_of_scans =
        split.earlier.log->queries() > 0 && log->queries() + kScansInRound > audit.max_queries;
    if (result.rounds == kMostRounds || (result.rounds > 0 && (deadline.passed() || out_of_scans))) {
      result.caveat = fmt::format("{} ended the search, so hardening again may add more.",
                                  deadline.passed() ? "--time-limit"
                                  : out_of_scans    ? "--max-queries"
                                                    : "The limit on rounds");
      break;
    }
    const std::string round = fmt::format("Round {}: ", ++result.rounds);
    const Notices in_round{notices.warn, [&](const std::string& step) { notices.progress(round + step); }};
    const rules::RuleSet current = with_patches(rules, result.patches);
    Survey survey = survey_log(current, *split.earlier.log, split.earlier.scope, audit);
    survey.profile.all_rows = earlier_all;
    if (result.rounds == 1) result.earlier_rows = survey.profile.rows;
    std::optional<log::Groups> groups = group_log(survey, *split.earlier.log);
    HoleSearch search = groups ? find_holes(survey, std::move(*groups), audit, deadline, in_round)
                               : find_holes_in_sample(survey, *split.earlier.log, audit, deadline, in_round);
    by_sample = by_sample || !groups;
    if (search.out_of_time)
      result.caveat = "The time limit cut a search short, so hardening again may add more.";
    std::erase_if(search.holes,
                  [&](const Hole& hole) { return !is_worth_patching(hole, survey, audit.min_coverage); });
    drop_guarded_relations(search.holes, survey, audit, deadline);
    const std::vector<Trial> trials =
        backtest(std::move(search.holes), survey, split.earlier, split.later, audit.tolerance);

    const std::vector<Patch> before = result.patches;
    std::ranges::move(select_patches(trials, survey), std::back_inserter(result.patches));
    if (result.patches.size() > before.size()) drop_implied(result.patches, rules);
    settled = are_the_same(before, result.patches);
    if (result.rounds == 1) result.dropped = dropped_patches(trials, survey);
  }
  if (by_sample) {
    result.caveat += result.caveat.empty() ? "" : " ";
    result.caveat += "The table is too varied to group, so gaps too rare to show in its --sample may remain.";
  }
  std::vector<rules::Rule> taken = rules.rules;
  for (Patch& patch : result.patches) {
    patch.rule.name = unused_name(patch.rule.name, taken);
    taken.push_back(patch.rule);
  }
  return result;
}

}  // namespace satbo::audit
