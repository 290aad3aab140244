#pragma once

#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::rules {

struct Rule {
  std::string name;
  /// TRUE where there is no IF.
  Expr precondition;
  Expr body;
  Offset offset = 0;
};

/// A file as written: names are not yet resolved, and only literals have types.
struct RuleFile {
  Source source;
  Schema declarations;
  std::vector<Rule> rules;
};

/// Rules that are bound to a schema and checked.
struct RuleSet {
  Source source;
  Schema schema;
  std::vector<Rule> rules;
};

/// True where the rule gives Not Pass; false or NULL elsewhere.
Expr violation(const Rule& rule);

/// True where no rule gives Not Pass; false elsewhere.
Expr acceptance(const std::vector<Rule>& rules);

inline bool mentions(const Rule& rule, std::size_t field) {
  return mentions(rule.precondition, field) || mentions(rule.body, field);
}

}  // namespace satbo::rules
