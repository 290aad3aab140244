#include "review/triage.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "logic/solver.hpp"
#include "review/drift.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"

namespace satbo::review {

using rules::Expr;

namespace {

/// Null for an entry that speaks of a field which the log no longer has, or has with another type.
Expr condition_of(const Entry& entry, const rules::Schema& schema) {
  try {
    return rules::all_of({bind_condition(entry.precondition, schema), bind_condition(entry.action, schema)});
  } catch (const InputError&) {
    return nullptr;
  }
}

bool is_listed(const std::vector<std::size_t>& list, std::size_t item) {
  return std::ranges::find(list, item) != list.end();
}

}  // namespace

std::string Triage::reason_for(std::size_t gap) const {
  std::vector<std::string> reasons;
  for (const std::size_t entry : covering[gap]) {
    const std::string& reason = baseline.entries[entry].reason;
    if (std::ranges::count(reasons, reason) == 0) reasons.push_back(reason);
  }
  return join(reasons, "; ");
}

Triage triage(const audit::Report& report, Baseline baseline) {
  Triage result{std::move(baseline), std::vector<std::vector<std::size_t>>(report.gaps.size())};
  const std::vector<Entry>& entries = result.baseline.entries;
  if (entries.empty()) return result;
  const rules::Schema& schema = report.rules.schema;
  std::vector<Expr> conditions;
  std::vector<std::optional<std::size_t>> fields;
  for (const Entry& entry : entries) {
    conditions.push_back(condition_of(entry, schema));
    fields.push_back(find_field(schema, entry.field));
  }
  logic::Solver solver(schema);
  const Expr accepted = acceptance(report.rules.rules);
  std::vector<bool> used(entries.size());
  for (std::size_t place = 0; place < report.gaps.size(); ++place) {
    const audit::Gap& gap = report.gaps[place];
    const Expr region = rules::all_of({gap.precondition, gap.action});
    std::vector<std::size_t>& covering = result.covering[place];
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (!conditions[i] || !fields[i] ||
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
  for (const std::size_t place : new_gaps) {
    const audit::Gap& gap = report.gaps[place];
    entries.push_back(
        {report.rules.schema[gap.field()].name, print(gap.precondition), print(gap.action), reason});
  }
  return entries;
}

}  // namespace satbo::review
