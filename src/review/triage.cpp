#include "review/triage.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "logic/solver.hpp"
#include "review/drift.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::review {

using rules::Expr;

namespace {

/// Null for an entry that speaks of a field which the log no longer has, or has with another type.
Expr condition_of(const Entry& entry, const rules::RuleSet& set) {
  const auto bound = [&](const std::string& text) {
    return bind_condition(text, set.schema, "baseline", set.definitions);
  };
  try {
    return rules::all_of({bound(entry.precondition), bound(entry.action)});
  } catch (const InputError&) {
    return nullptr;
  }
}

/// Whether the entry is about the same windows in the same words. Its limit may have drifted with the log.
bool has_same_words(const Entry& entry, const audit::Gap& gap) {
  const std::string action = print(gap.action);
  const bool is_limit = gap.story && gap.kind == audit::Kind::MissingLimit;
  return entry.precondition == print(gap.precondition) &&
         (is_limit ? entry.action.starts_with(action.substr(0, action.rfind(' '))) : entry.action == action);
}

bool is_listed(const std::vector<std::size_t>& list, std::size_t item) {
  return std::ranges::find(list, item) != list.end();
}

/// The report's gaps that are of the finding's own kind. Others it closes only in passing.
std::vector<std::size_t> listed_for(const audit::Finding& finding, const audit::Report& report) {
  std::vector<std::size_t> places = finding.gaps;
  std::erase_if(places, [&](std::size_t place) {
    const audit::Gap& gap = report.gaps[place];
    return (gap.shallow && !finding.is_shallow()) ||
           (finding.witness().hole.is_relation() && !gap.hole.is_relation());
  });
  return places;
}

/// One for each hole: a relation has a proof through each of its fields.
std::vector<const audit::Gap*> own_proofs(const audit::Finding& finding) {
  std::vector<const audit::Gap*> proofs;
  for (const audit::Lead& lead : finding.leads) {
    for (const audit::Gap& proof : lead.proofs) {
      if (!proof.hole.is_relation() || &proof == &lead.proofs[0]) proofs.push_back(&proof);
    }
  }
  return proofs;
}

}  // namespace

std::vector<const audit::Gap*> gated_gaps(const audit::Report& report) {
  std::vector<const audit::Gap*> gaps;
  gaps.reserve(report.gaps.size());
  for (const audit::Gap& gap : report.gaps) gaps.push_back(&gap);
  for (const audit::Finding& finding : report.findings) {
    if (listed_for(finding, report).empty()) std::ranges::copy(own_proofs(finding), std::back_inserter(gaps));
  }
  return gaps;
}

std::vector<std::vector<std::size_t>> places_of_findings(const audit::Report& report) {
  std::vector<std::vector<std::size_t>> places;
  std::size_t next = report.gaps.size();
  for (const audit::Finding& finding : report.findings) {
    std::vector<std::size_t>& own = places.emplace_back(listed_for(finding, report));
    for (std::size_t left = own.empty() ? own_proofs(finding).size() : 0; left > 0; --left)
      own.push_back(next++);
  }
  return places;
}

bool Triage::is_known(const std::vector<std::size_t>& gaps) const {
  return std::ranges::all_of(gaps, [&](std::size_t gap) { return is_known(gap); });
}

std::string Triage::reason_for(const std::vector<std::size_t>& gaps) const {
  std::vector<std::string> reasons;
  for (const std::size_t gap : gaps) {
    for (const std::size_t entry : covering[gap]) {
      const std::string& reason = baseline.entries[entry].reason;
      if (std::ranges::count(reasons, reason) == 0) reasons.push_back(reason);
    }
  }
  return join(reasons, "; ");
}

Triage triage(const audit::Report& report, Baseline baseline) {
  const std::vector<const audit::Gap*> gaps = gated_gaps(report);
  Triage result{std::move(baseline), std::vector<std::vector<std::size_t>>(gaps.size())};
  const std::vector<Entry>& entries = result.baseline.entries;
  if (entries.empty()) return result;
  const rules::Schema& schema = report.rules.schema;
  std::vector<Expr> conditions;
  std::vector<std::optional<std::size_t>> fields;
  for (const Entry& entry : entries) {
    conditions.push_back(condition_of(entry, report.rules));
    fields.push_back(find_field(schema, entry.field));
  }
  logic::Solver solver(schema);
  const Expr accepted = acceptance(report.rules);
  std::vector<bool> used(entries.size());
  for (std::size_t place = 0; place < gaps.size(); ++place) {
    const audit::Gap& gap = *gaps[place];
    const Expr region = rules::all_of({gap.precondition, gap.action});
    std::vector<std::size_t>& covering = result.covering[place];
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      // The solver knows no history.
      if (covering.empty() && fields[i] == gap.field() && (gap.story || reads_history(region)) &&
          has_same_words(entries[i], gap))
        covering = {i};
      if (gap.story || !conditions[i] || !fields[i] ||
          (fields[i] != gap.field() && !is_listed(gap.also_through, *fields[i])))
        continue;
      candidates.push_back(i);
      if (covering.empty() && same(conditions[i], region)) covering = {i};
    }
    if (covering.empty() && !candidates.empty()) {
      std::vector<Expr> outside;
      outside.reserve(candidates.size());
      for (const std::size_t i : candidates)
        outside.push_back(not_true(allow_for_drift(conditions[i], gap, *report.sample)));
      covering = solver.conflict({region, accepted}, outside).value_or(covering);
      for (std::size_t& entry : covering) entry = candidates[entry];
    }
    for (const std::size_t entry : covering) used[entry] = true;
    if (!covering.empty()) continue;
    // A gap that has outgrown its entry is new, but the part that the owner accepted is still open.
    for (const std::size_t i : candidates)
      used[i] =
          used[i] || solver.solve({region, accepted, conditions[i]}).outcome != logic::Outcome::Impossible;
  }
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (!used[i] && (!fields[i] || is_listed(report.fields, *fields[i]))) result.stale.push_back(i);
  }
  return result;
}

std::vector<Entry> updated_entries(const Triage& triage, bool prune, const audit::Report& report,
                                   const std::vector<std::size_t>& new_gaps, const std::string& reason) {
  std::vector<Entry> entries;
  for (std::size_t i = 0; i < triage.baseline.entries.size(); ++i) {
    if (!prune || !is_listed(triage.stale, i)) entries.push_back(triage.baseline.entries[i]);
  }
  const std::vector<const audit::Gap*> gaps = gated_gaps(report);
  for (const std::size_t place : new_gaps) {
    const audit::Gap& gap = *gaps[place];
    entries.push_back(
        {report.rules.schema[gap.field()].name, print(gap.precondition), print(gap.action), reason});
  }
  return entries;
}

}  // namespace satbo::review
