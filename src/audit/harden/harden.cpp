#include "audit/harden/harden.hpp"

#include <algorithm>

#include "audit/audit.hpp"
#include "audit/findings/allows.hpp"
#include "audit/findings/patches.hpp"
#include "audit/harden/risk.hpp"
#include "audit/survey/sample.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {
namespace {

/// What a reviewer still reads in one pull request.
constexpr std::size_t kMostStatements = 40;
constexpr std::size_t kMostWatches = 15;
/// A watch that is believed less, or fires more often, gets ignored.
constexpr double kBeliefOfAWatch = 0.35;
constexpr double kNoisiestWatch = 0.02;
/// If what looked like rules blocked more of the later rows than this, the log's past is no guide.
constexpr double kMostDrift = 0.02;
constexpr std::size_t kBlockedRowsListed = 20;

/// One hole of a finding, which is enforced or not as a whole.
struct Clause {
  std::size_t finding;
  std::size_t lead;
  std::vector<const Gap*> proofs;
  Risk risk;
  bool is_enforced = false;
};

bool is_watched_already(const Gap& proof, const rules::RuleSet& rules) {
  return std::ranges::none_of(proof.tampered,
                              [&](const rules::Row& row) { return accepts(rules.watches, row); });
}

std::vector<Clause> clauses_of(const Report& report, const RiskModel& model) {
  std::vector<Clause> clauses;
  for (std::size_t finding = 0; finding < report.findings.size(); ++finding) {
    const std::vector<Lead>& leads = report.findings[finding].leads;
    for (std::size_t lead = 0; lead < leads.size(); ++lead) {
      const bool is_one = leads[lead].holes[0].is_relation() || leads[lead].topic == Topic::Presence;
      for (const Gap& proof : leads[lead].proofs) {
        if (proof.is_further_way || is_watched_already(proof, report.rules)) continue;
        if (proof.story) {
          clauses.push_back({finding, lead, {&proof}, {.share = proof.story->backtest.risk}});
          continue;
        }
        if (!is_one || clauses.empty() || clauses.back().finding != finding || clauses.back().lead != lead)
          clauses.push_back({finding, lead, {}, model.of(leads[lead].topic, proof)});
        clauses.back().proofs.push_back(&proof);
      }
    }
  }
  return clauses;
}

/// The most worth for the least risk first. Returns the share that those taken are expected to block.
double spend_budget(std::vector<Clause>& clauses, const Report& report, double budget) {
  std::vector<double> counts(report.findings.size());
  for (const Clause& clause : clauses) ++counts[clause.finding];
  std::vector<Clause*> order;
  for (Clause& clause : clauses) {
    // No RULE stops what an ALLOW lets through, but a watch still reports it.
    if (report.findings[clause.finding].is_rule() && !clause.proofs[0]->change->allow)
      order.push_back(&clause);
  }
  std::ranges::stable_sort(order, {}, [&](const Clause* clause) {
    const double worth = (0.1 + report.share(clause->proofs[0]->covered)) / counts[clause->finding] /
                         static_cast<double>(clause->finding + 3);
    return clause->risk.share / worth;
  });
  double spent = 0;
  for (Clause* clause : order) {
    clause->is_enforced = spent + clause->risk.share <= budget;
    spent += clause->is_enforced ? clause->risk.share : 0;
  }
  return spent;
}

class PatchWriter {
 public:
  PatchWriter(const Report& report, bool numbered) : report_(report), numbered_(numbered) {}

  /// The statements for some clauses of one finding.
  std::vector<Patch> write(const std::vector<const Clause*>& clauses, rules::Effect effect) const {
    if (clauses.empty()) return {};
    const Finding& finding = report_.findings[clauses[0]->finding];
    if (finding.witness().story) return from_history(finding, effect);
    std::vector<Lead> leads;
    for (std::size_t i = 0; i < clauses.size(); ++i) {
      if (i == 0 || clauses[i]->lead != clauses[i - 1]->lead)
        leads.emplace_back(finding.leads[clauses[i]->lead]).proofs.clear();
      for (const Gap* proof : clauses[i]->proofs) leads.back().proofs.push_back(*proof);
    }
    std::vector<Patch> patches;
    for (rules::Rule& rule : compose_patches(leads, report_.rules.schema)) {
      rule.effect = effect;
      Patch& patch =
          patches.emplace_back(Patch{.rule = rule,
                                     .title = finding.title,
                                     .is_over_budget = effect == rules::Effect::Watch && finding.is_rule() &&
                                                       !clauses[0]->proofs[0]->change->allow});
      patch.needs_narrower_allow = clauses[0]->proofs[0]->change->allow.has_value();
      measure(patch, clauses);
    }
    return patches;
  }

 private:
  std::vector<Patch> from_history(const Finding& finding, rules::Effect effect) const {
    Story::Backtest tested = finding.witness().story->backtest;
    tested.blocked_rows.resize(std::min(tested.blocked_rows.size(), kBlockedRowsListed));
    std::vector<Patch> patches;
    for (rules::Rule rule : finding.patches) {
      rule.effect = effect;
      patches.push_back({.rule = std::move(rule),
                         .title = finding.title,
                         .field = finding.fields[0],
                         .coverage = report_.share(finding.exposed.rows),
                         .risk = tested.risk,
                         .blocked = tested.blocked,
                         .blocked_rows = tested.blocked_rows,
                         .was_tried = tested.was_tried,
                         .is_over_budget = effect == rules::Effect::Watch && finding.is_rule(),
                         .good = finding.exceptions,
                         .bad = finding.bad_stopped});
    }
    return patches;
  }

  void measure(Patch& patch, const std::vector<const Clause*>& clauses) const {
    const log::Table& sample = *report_.sample;
    log::Bitmap blocked(sample.size());
    log::Bitmap exposed(sample.size());
    Count widest = 0;
    for (const Clause* clause : clauses) {
      const Gap& proof = *clause->proofs[0];
      if (judge(patch.rule, proof.tampered[0]) != rules::Verdict::NotPass) continue;
      if (widest == 0) patch.field = proof.field();
      widest = std::max(widest, proof.covered);
      patch.risk += clause->risk.share;
      patch.was_tried = patch.was_tried || clause->risk.was_tried;
      blocked |= clause->risk.blocked;
      exposed |= sample.matches(proof.exposure);
    }
    // A rare segment may have no row in the sample.
    patch.coverage = std::max(report_.share(widest),
                              report_.share(report_.accepted - report_.bad.value_or(0)) *
                                  static_cast<double>(exposed.count()) / static_cast<double>(sample.size()));
    patch.blocked = blocked.count();
    blocked.for_each([&](std::size_t row) {
      if (numbered_ && patch.blocked_rows.size() < kBlockedRowsListed)
        patch.blocked_rows.push_back(sample.row_number(row));
    });
    const auto stopped_in = [&](const log::Table& rows, Count all) {
      return tally_of(rows, rows.matches(violation(patch.rule)), report_.amount,
                      static_cast<double>(all) / static_cast<double>(rows.size()));
    };
    patch.good = stopped_in(sample, report_.accepted - report_.bad.value_or(0));
    if (report_.bad > 0) patch.bad = stopped_in(*report_.bad_sample, *report_.bad);
  }

  const Report& report_;
  bool numbered_;
};

double drift_of(const Backtest& backtest) {
  double worst = 0;
  for (std::size_t fold = 0; fold < backtest.later.size(); ++fold) {
    log::Bitmap blocked(backtest.later[fold].size());
    for (const Trial& trial : backtest.trials) {
      if (trial.fold == fold && trial.was_rule) blocked |= trial.blocked;
    }
    worst = std::max(
        worst, static_cast<double>(blocked.count()) / static_cast<double>(backtest.later[fold].count()));
  }
  return worst;
}

void keep_readable(Hardening& result) {
  const std::size_t all = result.patches.size() + result.watches.size();
  result.patches.resize(std::min(result.patches.size(), kMostStatements));
  result.watches.resize(
      std::min({result.watches.size(), kMostWatches, kMostStatements - result.patches.size()}));
  result.left_out = all - result.patches.size() - result.watches.size();
  RuleNames names(result.original);
  for (std::vector<Patch>* list : {&result.patches, &result.watches, &result.dropped}) {
    for (Patch& patch : *list) patch.rule.name = names.claim(patch.rule.name);
  }
}

void narrow_allows(Hardening& result) {
  std::vector<rules::Rule> meant_to_hold;
  meant_to_hold.reserve(result.patches.size());
  for (const Patch& patch : result.patches) meant_to_hold.push_back(patch.rule);
  for (const Patch& watch : result.watches) {
    if (watch.needs_narrower_allow) meant_to_hold.push_back(watch.rule);
  }
  result.narrowed_allows =
      narrowed_allows({.schema = result.schema, .allows = result.original.allows}, meant_to_hold);
}

/// With a window that the engine refuses, the hardened file would be of no use on this very table.
void drop_what_the_log_cannot_check(Report& report, log::Log& log, const Notices& notices) {
  const auto has_windows = [](const Finding& finding) { return reads_history(acceptance(finding.patches)); };
  if (!log.is_remote() || std::ranges::none_of(report.findings, has_windows)) return;
  try {
    log.with_windows(report.history_schema);
  } catch (const InputError& error) {
    notices.warn(std::string("left out the patches with windows, which audit lists. ") + error.what());
    std::erase_if(report.findings, has_windows);
  }
}

}  // namespace

bool Hardening::drifts_too_much() const {
  return drift > kMostDrift;
}

Hardening harden(const rules::RuleSet& rules, log::Log& log, const HardenSettings& settings,
                 const Notices& notices) {
  Settings again = settings.audit;
  again.holdout = settings.holdout;
  Report report = audit_log(rules, log, again, notices);
  drop_what_the_log_cannot_check(report, log, notices);
  // A table has no order of its own.
  if (const auto id = find_field(rules.schema, "id");
      !report.time_field && !log.has_row_numbers() && id && rules.schema[*id].type == rules::Type::Number)
    report.time_field = id;
  again.time_limit_seconds = report.seconds_left;
  const Backtest tested = backtest(report, again, settings.holdout, notices);
  const RiskModel model(report, tested);
  Hardening result{.original = rules,
                   .schema = report.history_schema,
                   .time_field = report.time_field,
                   .amount = report.amount,
                   .has_labels = report.bad.has_value(),
                   .later_rows = tested.later.empty() ? 0 : tested.later[0].count(),
                   .stretches = tested.later.size(),
                   .burst = model.burst(),
                   .max_block = settings.max_block,
                   .drift = drift_of(tested),
                   .completeness = report.completeness};
  result.earlier_rows = report.sample->size() - result.later_rows;
  result.completeness.add(tested.completeness);

  std::vector<Clause> clauses = clauses_of(report, model);
  result.estimate = spend_budget(clauses, report, settings.max_block);
  const PatchWriter writer(report, log.has_row_numbers());
  for (std::size_t finding = 0; finding < report.findings.size(); ++finding) {
    std::vector<const Clause*> enforced;
    std::vector<const Clause*> watched;
    std::vector<const Clause*> dropped;
    for (const Clause& clause : clauses) {
      if (clause.finding != finding || report.findings[finding].belief() < kBeliefOfAWatch) continue;
      (clause.is_enforced                    ? enforced
       : clause.risk.share <= kNoisiestWatch ? watched
                                             : dropped)
          .push_back(&clause);
    }
    std::ranges::move(writer.write(enforced, rules::Effect::Reject), std::back_inserter(result.patches));
    std::ranges::move(writer.write(watched, rules::Effect::Watch), std::back_inserter(result.watches));
    std::ranges::move(writer.write(dropped, rules::Effect::Reject), std::back_inserter(result.dropped));
  }
  keep_readable(result);
  narrow_allows(result);
  return result;
}

}  // namespace satbo::audit
