#include "rules/rule_set.hpp"

#include <algorithm>

#include "rules/build.hpp"
#include "rules/operators.hpp"
#include "rules/value_list.hpp"

namespace satbo::rules {
namespace {

/// A reader looks among the constants that a field is compared with for words like NA, which would otherwise
/// mean a missing value. So of a long list it gets the first values, and every short word.
void spell_out_for_reader(Node& test) {
  constexpr std::size_t kShortWord = 4;
  test.op = Op::In;
  for (const Value& value : test.list->values()) {
    const auto* text = std::get_if<std::string>(&value);
    const bool is_word =
        text != nullptr && text->size() <= kShortWord && text->find_first_of("0123456789") == text->npos;
    if (test.args.size() <= kShortList || is_word) test.args.push_back(literal(value, test.list->type()));
  }
}

Expr for_reader(const Expr& expr, bool today_is_column) {
  if (expr->args.empty() && expr->op != Op::Today) return expr;
  Node node = *expr;
  for (Expr& arg : node.args) arg = for_reader(arg, today_is_column);
  if (node.op == Op::Today && today_is_column) node.op = Op::Field;
  if (node.op == Op::InList) spell_out_for_reader(node);
  return node.op == expr->op && node.args == expr->args ? expr : make(std::move(node));
}

}  // namespace

const Rule& statement_at(const RuleSet& set, std::size_t place) {
  if (place < set.rules.size()) return set.rules[place];
  place -= set.rules.size();
  return place < set.watches.size() ? set.watches[place] : set.allows.at(place - set.watches.size());
}

std::vector<Expr> conditions_of(const RuleFile& file, const Schema& columns) {
  std::vector<Expr> conditions;
  for (const Rule& rule : statements_of(file))
    conditions.insert(conditions.end(), {rule.precondition, rule.body});
  conditions.insert(conditions.end(), file.also_read.begin(), file.also_read.end());
  for (const Expr& derived : file.definitions.fields) {
    const std::optional<std::size_t> column = find_field(columns, derived->name);
    const auto name = [&] {
      return make({.op = Op::Field, .name = derived->name, .offset = derived->offset});
    };
    conditions.push_back(column ? compare(Op::Equal, name(), derived) : missing(derived));
  }
  const bool today_is_column = find_field(columns, spelling_of(Op::Today)).has_value();
  for (Expr& condition : conditions) condition = for_reader(condition, today_is_column);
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
