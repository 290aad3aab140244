// Quicker SQL for conditions of which only the truth matters, so that NULL and FALSE needn't be told apart.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "rules/atoms.hpp"
#include "rules/build.hpp"
#include "rules/operators.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

/// With fewer, testing each in turn is as quick.
constexpr std::size_t kFewestBranches = 8;

bool is_blank(const Expr& literal) {
  const auto* text = std::get_if<std::string>(&literal->value);
  return text == nullptr || text->find_first_not_of(' ') == std::string::npos;
}

/// Of "not all of these are true", which is how a rule passes: those conditions. Else none.
std::vector<Expr> violation_in(const Expr& part) {
  const bool is_denial = (part->op == Op::IsTrue && part->negated) || part->op == Op::Not;
  if (!is_denial) return {};
  std::vector<Expr> tests;
  for (const Expr& test : conjuncts(part->args[0])) {
    const bool is_wrapped = test->op == Op::IsTrue && !test->negated;
    // NOT of NULL isn't true, so under a NOT only what can't be NULL will do.
    if (part->op == Op::Not && test->op != Op::IsTrue && test->op != Op::IsFalse) return {};
    std::ranges::copy(conjuncts(is_wrapped ? test->args[0] : test), std::back_inserter(tests));
  }
  return tests;
}

bool names_a_value(const Expr& test) {
  return test->op == Op::Equal && test->args[0]->op == Op::Field && test->args[1]->op == Op::Literal &&
         !rules::is_null(test->args[1]->value) && test->args[0]->type != Type::Boolean;
}

/// The field whose values set off the most different rules; null if none has enough.
Expr busiest_key(const std::vector<Expr>& parts) {
  std::map<std::size_t, std::pair<Expr, std::set<Value>>> keys;
  for (const Expr& part : parts) {
    for (const Expr& test : violation_in(part)) {
      if (!names_a_value(test)) continue;
      auto& [field, values] = keys[test->args[0]->field];
      field = test->args[0];
      values.insert(test->args[1]->value);
    }
  }
  const auto best =
      std::ranges::max_element(keys, {}, [](const auto& key) { return key.second.second.size(); });
  return best != keys.end() && best->second.second.size() >= kFewestBranches ? best->second.first : nullptr;
}

std::vector<Expr>::iterator find_test_of(const Expr& key, std::vector<Expr>& tests) {
  return std::ranges::find_if(
      tests, [&](const Expr& test) { return names_a_value(test) && same(test->args[0], key); });
}

/// Rules that differ only in the value of a key and in the constant of one comparison.
struct LimitTable {
  Expr comparison;
  std::vector<Expr> shared;
  std::map<Value, std::string> limits;
  std::vector<Expr> parts;
};

}  // namespace

bool Translator::is_never_null(const Expr& condition) const {
  const Op op = condition->op;
  if (op == Op::Literal || op == Op::IsNull || op == Op::IsTrue || op == Op::IsFalse) return true;
  const std::optional<std::size_t> field = plainly_tested_field(condition);
  if (!field || !is_comparison(op) || condition->args[0]->type != condition->args[1]->type) return false;
  const Column& column = target_.columns[*field];
  return column.is_never_null && column.stored.empty();
}

/// A blank text is a missing value, and so meets no test. Where it could meet this one as stored, it is ruled
/// out.
std::optional<Fragment> Translator::stored_test(const Expr& condition) const {
  const rules::Node& node = *condition;
  if ((!is_comparison(node.op) && node.op != Op::In) || node.args[0]->op != Op::Field ||
      !plainly_tested_field(condition) || std::any_of(node.args.begin() + 1, node.args.end(), is_blank))
    return std::nullopt;
  const Column& column = target_.columns[node.args[0]->field];
  const bool is_clickhouse = dialect() == Dialect::ClickHouse;
  const bool orders = node.op >= Op::Less && node.op <= Op::GreaterEqual;
  if (column.stored.empty() || (is_clickhouse ? !column.is_never_null : orders)) return std::nullopt;
  std::vector<Fragment> constants;
  for (std::size_t i = 1; i < node.args.size(); ++i) constants.push_back(plain(node.args[i], Type::Text));
  const Fragment tested = node.op == Op::In ? test(column.stored, node.negated ? "NOT IN" : "IN",
                                                   "(" + comma_list(constants) + ")")
                                            : test(column.stored, spelling_of(node.op), constants[0]);
  if (node.op == Op::Equal || (node.op == Op::In && !node.negated)) return tested;
  return chain({tested, test(column.value, "IS NOT", {"NULL"})}, "AND", Binding::And);
}

std::optional<Fragment> Translator::branch_on(const Expr& field, const std::vector<Value>& values,
                                              const std::function<Fragment(std::size_t)>& branch) const {
  if (dialect() != Dialect::PostgreSQL || field->op != Op::Field || values.size() < kFewestBranches ||
      (field->type == Type::Text && target_.encoding == TextEncoding::Other))
    return std::nullopt;
  const std::string& stored = target_.columns[field->field].stored;
  const std::function<Fragment(std::size_t, std::size_t)> between = [&](std::size_t first, std::size_t end) {
    if (first + 1 == end) return branch(first);
    const std::size_t middle = (first + end) / 2;
    const Expr constant = rules::literal(values[middle], field->type);
    const Fragment is_below = stored.empty() ? when(compare(Op::Less, field, constant))
                                             : test(bytewise(stored), "<", plain(constant, Type::Text));
    return choice({is_below}, {between(first, middle), between(middle, end)});
  };
  return between(0, values.size());
}

/// A row is tested only against the rules for its own value of the key.
std::vector<Fragment> Translator::take_branches(std::vector<Expr>& parts) const {
  const Expr key = busiest_key(parts);
  if (!key) return {};
  std::map<Value, std::vector<Expr>> by_value;
  std::vector<Expr> others;
  for (const Expr& part : parts) {
    std::vector<Expr> tests = violation_in(part);
    const auto named = find_test_of(key, tests);
    (named == tests.end() ? others : by_value[(*named)->args[1]->value]).push_back(part);
  }
  std::vector<Value> values;
  values.reserve(by_value.size());
  for (const auto& [value, own] : by_value) values.push_back(value);
  const std::optional<Fragment> branches =
      branch_on(key, values, [&](std::size_t i) { return when(rules::all_of(by_value[values[i]])); });
  if (!branches) return {};
  parts = std::move(others);
  std::vector<Fragment> taken = take_branches(parts);
  taken.push_back(*branches);
  return taken;
}

/// ClickHouse works out every branch, but it can look a limit up by its key.
std::vector<Fragment> Translator::take_lookups(std::vector<Expr>& parts) const {
  const Expr key = busiest_key(parts);
  if (!key || key->type != Type::Text) return {};
  const auto units_of = [&](const Expr& test) -> std::optional<rules::Number> {
    if (!is_comparison(test->op) || !is_ordered(test->args[0]->type) || test->args[1]->op != Op::Literal)
      return std::nullopt;
    const Quantity subject = quantity(test->args[0]);
    if (!subject.top || subject.top->wide || subject.bottom || subject.factor <= 0) return std::nullopt;
    const rules::Number units = std::get<rules::Number>(test->args[1]->value) / subject.factor;
    return units.is_whole() && units.abs().to_double() < kInt64Bound / 2 ? std::optional(units)
                                                                         : std::nullopt;
  };
  std::vector<LimitTable> tables;
  std::vector<Expr> others;
  for (const Expr& part : parts) {
    std::vector<Expr> tests = violation_in(part);
    const Expr last = tests.empty() ? part
                      : tests.back()->op == Op::IsFalse && !tests.back()->negated
                          ? negate(tests.back()->args[0])
                          : tests.back();
    const auto named = find_test_of(key, tests);
    const std::optional<rules::Number> units = named == tests.end() ? std::nullopt : units_of(last);
    if (!units || is_blank((*named)->args[1])) {
      others.push_back(part);
      continue;
    }
    const Value value = (*named)->args[1]->value;
    tests.erase(named);
    tests.pop_back();
    auto table = std::ranges::find_if(tables, [&](const LimitTable& known) {
      return known.comparison->op == last->op && same(known.comparison->args[0], last->args[0]) &&
             std::ranges::equal(known.shared, tests, rules::same) && !known.limits.contains(value);
    });
    if (table == tables.end()) table = tables.insert(table, {last, tests});
    table->limits[value] = units->to_string();
    table->parts.push_back(part);
  }
  const Column& column = target_.columns[key->field];
  const std::string text =
      "ifNull(" + (column.stored.empty() ? column.value.text : "toString(" + column.stored + ")") + ", '')";
  std::vector<Fragment> taken;
  for (const LimitTable& table : tables) {
    if (table.parts.size() < kFewestBranches) {
      others.insert(others.end(), table.parts.begin(), table.parts.end());
      continue;
    }
    std::vector<std::string> keys;
    std::vector<std::string> places;
    std::vector<std::string> limits;
    for (const auto& [value, limit] : table.limits) {
      keys.push_back(plain(rules::literal(value, Type::Text), Type::Text).text);
      places.push_back(std::to_string(keys.size()));
      limits.push_back(limit);
    }
    const std::string place =
        fmt::format("transform({}, [{}], [{}], 0)", text, join(keys, ", "), join(places, ", "));
    const Fragment beyond =
        test(quantity(table.comparison->args[0]).top->sql, spelling_of(table.comparison->op),
             fmt::format("arrayElement(CAST('[{}]' AS Array(Int64)), {})", join(limits, ","), place));
    std::vector<Fragment> violated{test(place, ">", {"0"}), "ifNull(" + beyond.text + ", 0)"};
    for (const Expr& shared : table.shared) violated.push_back(when(shared));
    taken.push_back(negated(chain(std::move(violated), "AND", Binding::And)));
  }
  parts = std::move(others);
  return taken;
}

}  // namespace satbo::sql
