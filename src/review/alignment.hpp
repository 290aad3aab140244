#pragma once

#include <string>
#include <vector>

#include "base/notices.hpp"
#include "rules/rule_set.hpp"

namespace satbo::review {

/// Two versions of a rule file over the same fields in the same order, each with its own declarations.
struct Versions {
  rules::RuleSet before;
  rules::RuleSet after;
  /// Why their transactions can't be compared, if a field changed its type. The two sets are then unaligned.
  std::string clash;
};

/// For work without a log. A field that one file doesn't declare can hold any value of its type there.
Versions align(const rules::RuleFile& before, const rules::RuleFile& after, const Notices& notices = {});

/// For rules that are bound to a log. That the log holds no finer number doesn't show that none can come, so
/// undeclared numbers lose their scale, and the verdict is the same as without the log.
Versions align_to_log(rules::RuleSet before, rules::RuleSet after);

/// Fields that carry whatever either version's do.
rules::Schema widest_schema(const Versions& versions);

/// A rule or a FIELD statement, as a test that transactions must pass.
struct Demand {
  /// The rule's name, or "FIELD " and the field's.
  std::string name;
  /// Never NULL.
  rules::Expr passes;
};

/// All that a version demands of transactions that `wide` can carry.
std::vector<Demand> demands_of(const rules::RuleSet& version, const rules::Schema& wide);

/// For each watch, that it stays silent.
std::vector<Demand> silences_of(const rules::RuleSet& version);

}  // namespace satbo::review
