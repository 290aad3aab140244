#include "audit/survey/mentions.hpp"

#include <algorithm>
#include <unordered_set>

#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;

namespace {

void note_span(const rules::Node& between, Mentions& mentions) {
  constexpr int kLongestSpan = 30;
  const auto* low = std::get_if<Number>(&between.args[1]->value);
  const auto* high = std::get_if<Number>(&between.args[2]->value);
  if (low == nullptr || high == nullptr || *high - *low > kLongestSpan) return;
  for (Number value = low->ceil(); value <= *high; value = value + 1) mentions.spanned.insert(value);
}

}  // namespace

std::vector<Expr> atoms_of(const std::vector<rules::Rule>& rules) {
  std::vector<Expr> atoms;
  std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual> seen;
  for (const rules::Rule& rule : rules) {
    std::vector<Expr> pending{fold_constants(rule.body), fold_constants(rule.precondition)};
    while (!pending.empty()) {
      const Expr part = pending.back();
      pending.pop_back();
      const Op op = part->op;
      if (joins_conditions(op)) {
        pending.insert(pending.end(), part->args.rbegin(), part->args.rend());
      } else if (op != Op::Literal && seen.insert(part).second) {
        atoms.push_back(part);
      }
    }
  }
  return atoms;
}

std::vector<rules::Rule> with_hidden_tests(const rules::RuleSet& set) {
  std::vector<rules::Rule> all = set.rules;
  const auto add = [&](const Expr& test) { all.push_back({"", test, rules::truth(true)}); };
  for (const rules::Rule& allow : set.allows) add(allow.body);
  for (const Expr& derived : set.definitions.fields) {
    if (derived->type == rules::Type::Boolean) add(derived->args[0]);
    for_each_node(derived, [&](const Expr& node) {
      for (std::size_t i = 0; node->op == Op::Case && i + 1 < node->args.size(); i += 2) add(node->args[i]);
    });
  }
  return all;
}

std::vector<Mentions> find_mentions(const rules::RuleSet& rules) {
  std::vector<Mentions> all(rules.schema.size());
  for (std::size_t field = 0; field < all.size(); ++field) {
    all[field].named.insert(rules.schema[field].allowed.begin(), rules.schema[field].allowed.end());
  }
  const std::vector<rules::Rule> tests = with_hidden_tests(rules);
  for (const Expr& atom : atoms_of(tests)) {
    for (const std::size_t field : fields_of(atom)) all[field].in_a_rule = true;
    const std::optional<std::size_t> field = plainly_tested_field(atom);
    if (!field) continue;
    Mentions& mentions = all[*field];
    const bool names = atom->op == Op::Equal || atom->op == Op::NotEqual || atom->op == Op::In;
    for (const Expr& arg : atom->args) {
      if (!rules::is_null(arg->value)) (names ? mentions.named : mentions.bounds).insert(arg->value);
    }
    if (atom->op == Op::Between) note_span(*atom, mentions);
    // Serial numbers are often required to be positive.
    const bool is_sign_test = std::ranges::any_of(atom->args, [](const Expr& arg) {
      return arg->value == rules::Value(Number(0)) || arg->value == rules::Value(Number(1));
    });
    if (!names && is_comparison(atom->op) && !is_sign_test) mentions.has_one_sided_bound = true;
  }
  for (const rules::Rule& rule : tests) {
    for (const std::size_t field : fields_of(rule.precondition)) all[field].triggers_a_rule = true;
  }
  return all;
}

}  // namespace satbo::audit
