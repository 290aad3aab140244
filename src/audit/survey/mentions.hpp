#pragma once

#include <optional>
#include <set>
#include <vector>

#include "rules/atoms.hpp"
#include "rules/rule_set.hpp"

namespace satbo::audit {

/// What the rules and declarations say of one field.
struct Mentions {
  bool in_a_rule = false;
  /// Declared, or tested with =, <> or IN.
  std::set<rules::Value> named;
  /// Tested with <, <=, >, >= or BETWEEN.
  std::set<rules::Value> bounds;
  /// Whether some rule tests it against one bound, as a quantity. A BETWEEN may only list codes.
  bool has_one_sided_bound = false;
  /// Whether some rule's precondition reads it: the owner sorts traffic by it.
  bool triggers_a_rule = false;
  /// The whole numbers within a short BETWEEN.
  std::set<rules::Value> spanned;
};

/// The smallest conditions of the rules: what AND, OR and NOT join. Each stands once, constants folded.
std::vector<rules::Expr> atoms_of(const std::vector<rules::Rule>& rules);

/// The rules; and as preconditions of further ones, the allows and the tests inside derived fields.
std::vector<rules::Rule> with_hidden_tests(const rules::RuleSet& set);

/// One for each field.
std::vector<Mentions> find_mentions(const rules::RuleSet& rules);

}  // namespace satbo::audit
