#include "audit/nomination.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "audit/budget/hole_plan.hpp"
#include "audit/budget/rounds.hpp"
#include "audit/findings/allows.hpp"
#include "audit/findings/belief.hpp"
#include "audit/findings/selection.hpp"
#include "audit/proof/counting.hpp"
#include "audit/proof/draft.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// A second guess is usually right, and a third nearly always.
constexpr int kMostAttempts = 3;
/// Drawing and counting again, and then measuring the stakes.
constexpr std::size_t kRoundsToGuessAgain = 3;
/// Each makes the query for refuting rows longer.
constexpr std::size_t kMostRefutationsFetched = 200;

/// What tells a hole from all others.
struct HoleKey {
  std::size_t field;
  rules::Expr precedent;

  bool operator==(const HoleKey& other) const {
    return field == other.field && same(precedent, other.precedent);
  }
};

struct HoleKeyHash {
  std::size_t operator()(const HoleKey& key) const { return key.precedent->hash + key.field; }
};

using HoleKeys = std::unordered_set<HoleKey, HoleKeyHash>;

class Nomination {
 public:
  Nomination(Survey& survey, log::Log& log, const Sample* bad, Provers& provers, Allowance& allowance,
             const Settings& settings, const Notices& notices, Report& report)
      : survey_(survey),
        log_(log),
        bad_(bad),
        provers_(provers),
        allowance_(allowance),
        deadline_(allowance.deadline()),
        settings_(settings),
        notices_(notices),
        report_(report),
        plan_(survey, log, allowance, settings, notices) {}

  std::vector<Lead> run() {
    report_.method = plan_.method();
    for (int guess = 1;; ++guess) {
      search_ = plan_.holes();
      report_.completeness.add(search_.completeness);
      draft_new_gaps();
      choose_leads();
      report_.completeness.add({.out_of_time = deadline_.passed()});
      notices_.progress("Proving");
      prove_leads();
      notices_.progress("Counting");
      count();
      const std::vector<Segment> refutations = new_refutations();
      if (refutations.empty() || survey_.is_complete || guess == kMostAttempts ||
          allowance_.rounds() < kRoundsToGuessAgain || allowance_.is_late())
        break;
      allowance_.ask_in_a_round([&] { survey_.enrich(log_, refutations); });
    }
    if (plan_.is_budgeted())
      report_.bounds = field_bounds(report_, search_.unsearched, survey_, settings_.tolerance);
    keep_what_stands();
    return std::move(leads_);
  }

 private:
  HoleKey key_of(const Hole& hole) const { return {hole.field, precedent_of(hole, survey_.rules.schema)}; }
  bool was_refuted(const Hole& hole) const { return !refuted_.empty() && refuted_.contains(key_of(hole)); }

  /// A hole that was passed over gets another chance once its field has lost a gap.
  void draft_new_gaps() {
    HoleKeys drafted;
    for (const Gap& gap : report_.gaps) drafted.insert(key_of(gap.hole));
    std::vector<Hole> holes;
    for (const Hole& hole : search_.holes) {
      const HoleKey key = key_of(hole);
      const bool is_new = offered_.insert(key).second;
      if ((is_new || bereft_.contains(hole.field)) && !drafted.contains(key) && !refuted_.contains(key))
        holes.push_back(hole);
    }
    bereft_.clear();
    Drafts drafts = draft_gaps(survey_, holes, provers_, settings_, deadline_);
    std::ranges::move(drafts.gaps, std::back_inserter(report_.gaps));
    report_.has_more_gaps = report_.has_more_gaps || drafts.has_more;
  }

  void choose_leads() {
    notices_.progress("Telling policy from habit");
    std::vector<Lead> all =
        gather_leads(survey_, search_.holes, find_dependencies(survey_, report_.fields, settings_, deadline_),
                     report_.fields);
    // One that is known to be false must not keep out those that it seems to repeat.
    for (Lead& lead : all) std::erase_if(lead.holes, [&](const Hole& hole) { return was_refuted(hole); });
    std::erase_if(all, [](const Lead& lead) { return lead.holes.empty(); });
    leads_ = select_leads(std::move(all), survey_, bad_);
    std::ranges::move(waived_rules(survey_, report_.fields), std::back_inserter(leads_));
  }

  /// Many of their holes have been proved as gaps already, or for an earlier guess.
  void prove_leads() {
    for (const Gap& gap : report_.gaps) {
      if (survey_.ways[gap.field()].is_plain()) proofs_.try_emplace(key_of(gap.hole), std::vector{gap});
    }
    std::vector<const Hole*> holes;
    std::vector<Lead*> owners;
    for (Lead& lead : leads_) {
      for (const Hole& hole : lead.holes) {
        if (const auto known = proofs_.find(key_of(hole)); known != proofs_.end() && !hole.waiver) {
          std::ranges::copy(known->second, std::back_inserter(lead.proofs));
        } else if (!deadline_.passed() || &hole == &lead.holes[0]) {
          holes.push_back(&hole);
          owners.push_back(&lead);
        }
      }
    }
    std::vector<std::vector<Gap>> proofs = draft_each(survey_, holes, provers_, settings_);
    for (std::size_t i = 0; i < proofs.size(); ++i) {
      if (proofs[i].empty() && !holes[i]->waiver) proofs_[key_of(*holes[i])];
      std::ranges::move(proofs[i], std::back_inserter(owners[i]->proofs));
    }
  }

  void count() {
    std::vector<Gap*> uncounted;
    for (Lead& lead : leads_) {
      for (Gap& proof : lead.proofs) uncounted.push_back(&proof);
    }
    if (!plan_.is_budgeted()) {
      for (Gap& gap : report_.gaps) uncounted.push_back(&gap);
    }
    std::erase_if(uncounted, [](const Gap* gap) { return gap->is_counted; });
    if (plan_.is_budgeted()) {
      count_in_rounds(report_, uncounted, survey_, log_, allowance_, settings_);
    } else {
      allowance_.ask([&] { count_gaps(uncounted, survey_, log_); });
    }
  }

  /// Also keeps the counted proofs for the next guess.
  std::vector<Segment> new_refutations() {
    std::vector<Segment> refutations;
    const auto note = [&](const Gap& gap) {
      if (refuted_.insert(key_of(gap.hole)).second && refutations.size() < kMostRefutationsFetched)
        refutations.push_back({key_of(gap.hole).precedent, gap.precedents});
    };
    std::unordered_map<HoleKey, std::vector<Gap>, HoleKeyHash> counted;
    for (const Lead& lead : leads_) {
      for (const Gap& proof : lead.proofs) {
        if (is_refuted(proof, settings_.tolerance)) note(proof);
        if (!proof.hole.waiver && !survey_.is_complete) counted[key_of(proof.hole)].push_back(proof);
      }
    }
    for (auto& [key, proofs] : counted) proofs_[key] = std::move(proofs);
    for (const Gap& gap : report_.gaps) {
      if (!is_refuted(gap, settings_.tolerance)) continue;
      bereft_.insert(gap.field());
      note(gap);
    }
    return refutations;
  }

  void keep_what_stands() {
    const auto drop = [&](std::vector<Gap>& gaps, const auto& is_void) {
      report_.completeness.unasked += std::erase_if(gaps, [](const Gap& gap) { return !gap.is_counted; });
      std::erase_if(gaps, [&](const Gap& gap) { return gap.covered == 0 || is_void(gap); });
    };
    drop(report_.gaps, [&](const Gap& gap) {
      return !is_unprecedented(gap, settings_.tolerance) ||
             report_.share(gap.covered) < settings_.min_coverage;
    });
    for (Lead& lead : leads_)
      drop(lead.proofs, [&](const Gap& gap) { return is_refuted(gap, settings_.tolerance); });
  }

  Survey& survey_;
  log::Log& log_;
  const Sample* bad_;
  Provers& provers_;
  Allowance& allowance_;
  const Deadline& deadline_;
  const Settings& settings_;
  const Notices& notices_;
  Report& report_;
  HolePlan plan_;
  HoleSearch search_;
  std::vector<Lead> leads_;
  /// None for a hole that the rules close.
  std::unordered_map<HoleKey, std::vector<Gap>, HoleKeyHash> proofs_;
  HoleKeys offered_;
  HoleKeys refuted_;
  /// The fields that have had a gap refuted.
  std::set<std::size_t> bereft_;
};

}  // namespace

std::vector<Lead> nominate(Survey& survey, log::Log& log, const Sample* bad, Provers& provers,
                           Allowance& allowance, const Settings& settings, const Notices& notices,
                           Report& report) {
  return Nomination(survey, log, bad, provers, allowance, settings, notices, report).run();
}

}  // namespace satbo::audit
