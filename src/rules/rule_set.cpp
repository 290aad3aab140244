#include "rules/rule_set.hpp"

#include "rules/build.hpp"

namespace satbo::rules {

Expr violation(const Rule& rule) {
  return all_of({rule.precondition, negate(rule.body)});
}

Expr acceptance(const std::vector<Rule>& rules) {
  std::vector<Expr> passes;
  passes.reserve(rules.size());
  for (const Rule& rule : rules) passes.push_back(not_true(violation(rule)));
  return all_of(passes);
}

}  // namespace satbo::rules
