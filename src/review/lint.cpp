#include "review/lint.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "review/complete.hpp"
#include "review/subset_solver.hpp"
#include "rules/build.hpp"

namespace satbo::review {

using logic::Answer;
using logic::Outcome;
using rules::Effect;
using rules::Expr;

namespace {

std::vector<std::size_t> optional_fields(const rules::RuleSet& set) {
  std::set<std::size_t> fields;
  for (const rules::Rule& rule : statements_of(set)) {
    for (const Expr& condition : {rule.precondition, rule.body}) fields.merge(fields_of(condition));
  }
  std::erase_if(fields, [&](std::size_t field) { return !set.schema[field].nullable; });
  return {fields.begin(), fields.end()};
}

/// A constraint for each statement, which for an ALLOW is that it doesn't apply; then one for the presence of
/// each field.
std::vector<Expr> constraints_of(const rules::RuleSet& set, Expr (*reading)(const rules::Rule&),
                                 const std::vector<std::size_t>& fields) {
  std::vector<Expr> constraints;
  for (const rules::Rule& rule : statements_of(set))
    constraints.push_back(rule.effect == Effect::Allow ? not_true(rule.body) : reading(rule));
  for (const std::size_t field : fields) constraints.push_back(present(field_ref(set.schema, field)));
  return constraints;
}

Subset joined(Subset first, const Subset& later) {
  first.insert(first.end(), later.begin(), later.end());
  return first;
}

class Linter {
 public:
  Linter(const rules::RuleSet& set, const audit::Deadline& deadline)
      : set_(set),
        deadline_(deadline),
        rules_(statements_of(set)),
        optional_(optional_fields(set)),
        exact_(set.schema, constraints_of(set, passes, {}), deadline),
        complete_(set.schema, constraints_of(set, passes_or_invites_missing, optional_), deadline),
        sound_(places_of(Effect::Reject)),
        sound_if_complete_(sound_) {}

  std::vector<Finding> run() {
    find_contradictions();
    find_idle_watches(find_idle_rules(find_idle_allows()));
    find_bans();
    std::ranges::stable_sort(findings_, {}, [](const Finding& finding) {
      return std::pair(finding.fault != Fault::Contradictory, finding.rule);
    });
    return findings_;
  }

 private:
  Subset places_of(Effect effect) const {
    Subset places = first_places(rules_.size());
    std::erase_if(places, [&](std::size_t place) { return rules_[place].effect != effect; });
    return places;
  }

  void doubt(std::size_t rule, Fault suspected) {
    findings_.push_back({.fault = Fault::Unknown, .rule = rule, .suspected = suspected});
  }

  /// Whether the rules exclude the goal, outright or from complete transactions. Nothing if they don't.
  std::optional<Finding> exclusion(Fault fault, std::optional<std::size_t> rule, const Expr& goal) {
    const Answer outright = exact_.ask(goal, sound_);
    if (outright.outcome == Outcome::Impossible) {
      const SubsetSolver::Cause cause = exact_.shrink(goal, outright.core);
      return Finding{fault, rule, cause.members, cause.minimal};
    }
    const Finding unknown{.fault = Fault::Unknown, .rule = rule, .suspected = fault};
    if (outright.outcome == Outcome::Unknown) return unknown;
    if (optional_.empty()) return std::nullopt;

    const std::set<std::size_t> exempt = tested_for_missing(goal);
    Subset presences;
    for (std::size_t i = 0; i < optional_.size(); ++i) {
      if (!exempt.contains(optional_[i])) presences.push_back(rules_.size() + i);
    }
    Subset active = sound_if_complete_;
    active.insert(active.end(), presences.begin(), presences.end());
    Answer answer = complete_.ask(goal, active);
    if (answer.outcome == Outcome::Possible) return std::nullopt;
    if (answer.outcome == Outcome::Unknown) return unknown;
    std::erase_if(answer.core, [&](std::size_t place) { return place >= rules_.size(); });
    const SubsetSolver::Cause cause = complete_.shrink(goal, answer.core, presences);
    // A precondition that itself needs a missing value is no ban.
    if (cause.members.empty() && fault != Fault::AlwaysFires) return std::nullopt;
    Finding finding{fault, rule, cause.members, cause.minimal};
    std::set<std::size_t> involved = fields_of(goal);
    for (const std::size_t member : cause.members) involved.merge(fields_of(violation(rules_[member])));
    std::erase_if(presences, [&](std::size_t place) { return !involved.contains(field_at(place)); });
    for (const std::size_t place : complete_.shrink(goal, presences, cause.members).members)
      finding.unless_missing.push_back(field_at(place));
    return finding;
  }

  std::size_t field_at(std::size_t presence) const { return optional_[presence - rules_.size()]; }

  /// Anything follows from a contradiction, so one rule of each is set aside before other faults are sought.
  void find_contradictions() {
    while (std::optional<Finding> found = exclusion(Fault::Contradictory, {}, rules::truth(true))) {
      if (!found->because.empty()) found->rule = found->because.back();
      findings_.push_back(*found);
      if (!found->rule) return;
      std::erase(sound_if_complete_, *found->rule);
      if (found->unless_missing.empty()) std::erase(sound_, *found->rule);
    }
  }

  /// Takes out of `kept` each of the candidates whose goal the others exclude. It goes from the last back, so
  /// that of two equals the first stays.
  Subset drop_idle(const Subset& candidates, Subset kept, const std::function<Expr(std::size_t)>& goal_of) {
    std::vector<std::pair<std::size_t, Subset>> idle;
    for (const std::size_t rule : Subset(candidates.rbegin(), candidates.rend())) {
      const Answer answer =
          deadline_.passed() ? Answer{Outcome::Unknown} : exact_.ask(goal_of(rule), without(kept, rule));
      if (answer.outcome == Outcome::Unknown) doubt(rule, Fault::Redundant);
      if (answer.outcome != Outcome::Impossible) continue;
      std::erase(kept, rule);
      idle.emplace_back(rule, answer.core);
    }
    for (const auto& [rule, core] : idle) findings_.push_back(explain_idle(rule, goal_of(rule), core, kept));
    return kept;
  }

  /// The cause names kept statements only, so that it still stands once the idle ones are deleted.
  Finding explain_idle(std::size_t rule, const Expr& goal, Subset core, const Subset& kept) {
    if (!std::ranges::includes(kept, core)) {
      const Answer again = exact_.ask(goal, kept);
      core = again.outcome == Outcome::Impossible ? again.core : kept;
    }
    const SubsetSolver::Cause cause = exact_.shrink(goal, core);
    if (!cause.members.empty()) return {Fault::Redundant, rule, cause.members, cause.minimal};
    const bool allows = rules_[rule].effect == Effect::Allow;
    const Expr& trigger = allows ? rules_[rule].body : rules_[rule].precondition;
    if (exact_.ask(trigger, {}).outcome == Outcome::Impossible) return {Fault::NeverTriggers, rule};
    return {allows ? Fault::Redundant : Fault::NeverFails, rule};
  }

  /// An ALLOW is idle unless it lets through something that a rule rejects. Returns the others.
  Subset find_idle_allows() {
    const Subset allows = places_of(Effect::Allow);
    if (allows.empty()) return {};
    const Expr rejected = negate(acceptance(set_.rules));
    return drop_idle(allows, allows, [&](std::size_t allow) {
      return rules::all_of({rules_[allow].body, rejected});
    });
  }

  /// Returns the rules that are needed.
  Subset find_idle_rules(const Subset& allows) {
    Subset kept =
        drop_idle(sound_, joined(sound_, allows), [&](std::size_t rule) { return violation(rules_[rule]); });
    kept.resize(kept.size() - allows.size());
    return kept;
  }

  /// A watch is idle if it fires only where a rule rejects, or another watch fires too.
  void find_idle_watches(const Subset& needed_rules) {
    Subset watches;
    for (const std::size_t watch : places_of(Effect::Watch)) {
      const std::optional<Finding> noise =
          exclusion(Fault::AlwaysFires, watch, passes_or_invites_missing(rules_[watch]));
      if (noise) findings_.push_back(*noise);
      // One that always fires would make every other look idle.
      if (!noise || noise->fault == Fault::Unknown) watches.push_back(watch);
    }
    // Where an ALLOW may override the rules, a watch is all that reports such a transaction.
    const Expr allowed = allowance(set_);
    Subset overridden;
    Subset others;
    for (const std::size_t watch : watches) {
      const bool shielded =
          set_.allows.empty() ||
          exact_.ask(rules::all_of({violation(rules_[watch]), allowed}), {}).outcome == Outcome::Impossible;
      (shielded ? others : overridden).push_back(watch);
    }
    const auto fires = [&](std::size_t watch) { return violation(rules_[watch]); };
    overridden = drop_idle(overridden, overridden, fires);
    Subset kept = joined(joined(needed_rules, overridden), others);
    std::ranges::sort(kept);
    drop_idle(others, kept, fires);
  }

  /// A ban that one rule states in so many words is not silent.
  bool is_stated(const Finding& ban) const {
    if (ban.because.size() != 1) return ban.because.empty();
    const rules::Rule& cause = rules_[ban.because[0]];
    return is_constant(cause.body, false) || !same(cause.precondition, rules_[*ban.rule].precondition);
  }

  bool repeats(const Finding& narrower, const Finding& wider) {
    if (narrower.because != wider.because || narrower.unless_missing != wider.unless_missing) return false;
    const Expr beyond =
        rules::all_of({rules_[*narrower.rule].precondition, not_true(rules_[*wider.rule].precondition)});
    return exact_.ask(beyond, {}).outcome == Outcome::Impossible;
  }

  void find_bans() {
    std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual> asked{rules::truth(true)};
    std::vector<Finding> bans;
    for (const std::size_t rule : sound_) {
      const Expr& precondition = rules_[rule].precondition;
      if (!asked.insert(precondition).second) continue;
      std::optional<Finding> ban = exclusion(Fault::Banned, rule, precondition);
      if (ban && ban->fault == Fault::Unknown) findings_.push_back(*ban);
      if (!ban || ban->fault == Fault::Unknown || is_stated(*ban)) continue;
      const auto culprit = std::ranges::find_if(
          ban->because, [&](std::size_t member) { return same(rules_[member].precondition, precondition); });
      if (culprit != ban->because.end()) ban->rule = *culprit;
      if (std::ranges::any_of(bans, [&](const Finding& known) { return repeats(*ban, known); })) continue;
      std::erase_if(bans, [&](const Finding& known) { return repeats(known, *ban); });
      bans.push_back(*ban);
    }
    findings_.insert(findings_.end(), bans.begin(), bans.end());
  }

  const rules::RuleSet& set_;
  audit::Deadline deadline_;
  /// Every statement.
  std::vector<rules::Rule> rules_;
  std::vector<std::size_t> optional_;
  SubsetSolver exact_;
  SubsetSolver complete_;
  /// The rules that were not set aside as part of a contradiction.
  Subset sound_;
  Subset sound_if_complete_;
  std::vector<Finding> findings_;
};

}  // namespace

std::string_view name_of(Fault fault) {
  constexpr std::array<std::string_view, 10> kNames{
      "contradictory", "banned",   "never-triggers", "never-fails", "redundant",
      "always-fires",  "dead-row", "overlap",        "no-row",      "unknown"};
  return kNames.at(static_cast<std::size_t>(fault));
}

Lint lint(const rules::RuleSet& rules, double time_limit_seconds) {
  const audit::Deadline deadline(time_limit_seconds);
  Lint result{Linter(rules, deadline).run()};
  result.out_of_time = deadline.passed() && std::ranges::any_of(result.findings, [](const Finding& finding) {
                         return finding.fault == Fault::Unknown || !finding.minimal;
                       });
  return result;
}

}  // namespace satbo::review
