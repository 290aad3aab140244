#include "rules/rule_set.hpp"

#include "rules/build.hpp"

namespace satbo::rules {

const Rule& statement_at(const RuleSet& set, std::size_t place) {
  if (place < set.rules.size()) return set.rules[place];
  place -= set.rules.size();
  return place < set.watches.size() ? set.watches[place] : set.allows.at(place - set.watches.size());
}

std::vector<Expr> conditions_of(const RuleFile& file, const Schema& /*columns*/) {
  std::vector<Expr> conditions;
  for (const Rule& rule : statements_of(file))
    conditions.insert(conditions.end(), {rule.precondition, rule.body});
  conditions.insert(conditions.end(), file.also_read.begin(), file.also_read.end());
  return conditions;
}

Expr violation(const Rule& rule) {
  return all_of({rule.precondition, negate(rule.body)});
}

Expr acceptance(const std::vector<Rule>& rules) {
  std::vector<Expr> passes;
  passes.reserve(rules.size());
  for (const Rule& rule : rules) passes.push_back(not_true(violation(rule)));
  return all_of(passes);
}

Expr allowance(const RuleSet& set) {
  std::vector<Expr> met;
  met.reserve(set.allows.size());
  for (const Rule& allow : set.allows) met.push_back(negate(not_true(allow.body)));
  return any_of(met);
}

Expr acceptance(const RuleSet& set) {
  return any_of({allowance(set), acceptance(set.rules)});
}

std::vector<Rule> rules_in_force(const RuleSet& set) {
  std::vector<Rule> narrowed = set.rules;
  if (set.allows.empty()) return narrowed;
  const Expr unless_allowed = negate(allowance(set));
  for (Rule& rule : narrowed) rule.precondition = all_of({unless_allowed, rule.precondition});
  return narrowed;
}

}  // namespace satbo::rules
