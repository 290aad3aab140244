// Conditions and text. ClickHouse's AND, OR, IN and if() treat NULL differently from one version to the next,
// so there they only ever see values that can't be NULL.
#include "sql/translator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/operators.hpp"
#include "rules/printer.hpp"
#include "rules/signatures.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Node;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

Type operand_type(const Node& node) {
  for (const Expr& arg : node.args) {
    if (arg->type != Type::Null) return arg->type;
  }
  return Type::Number;
}

bool fits_a_double(const Number& value) {
  constexpr int kDigits = 15;
  return value.scale() && value.abs() < Number::decimal(1, *value.scale() - kDigits);
}

/// The results of a CASE, without an ELSE NULL, or the operands of a COALESCE.
std::vector<Expr> branches_of(const Node& node) {
  if (node.op != Op::Case) return node.args;
  std::vector<Expr> results;
  for (std::size_t i = 1; i < node.args.size(); i += 2) results.push_back(node.args[i]);
  if (node.args.back()->type != Type::Null) results.push_back(node.args.back());
  return results;
}

}  // namespace

Expr spelt_out(const Node& node) {
  std::vector<Expr> tests;
  for (std::size_t i = 1; i < node.args.size(); ++i) {
    const Op bound = i == 1 ? Op::GreaterEqual : Op::LessEqual;
    tests.push_back(compare(node.op == Op::In ? Op::Equal : bound, node.args[0], node.args[i]));
  }
  const Expr whole = node.op == Op::In ? any_of(tests) : all_of(tests);
  return node.negated ? negate(whole) : whole;
}

Expr Translator::simplified(const Expr& expr) const {
  if (expr->op == Op::Derived) return simplified(expr->args[0]);
  if (expr->op == Op::Least || expr->op == Op::Greatest) return simplified(as_case(*expr));
  if ((expr->op == Op::Now || expr->op == Op::Today) && !target_.has_live_clock)
    return rules::literal(evaluate(expr, {}), expr->type);
  if (expr->args.empty()) return expr;
  std::vector<Expr> args;
  for (std::size_t i = 0; i < expr->args.size(); ++i) {
    const Expr arg = simplified(expr->args[i]);
    const bool is_last = i + 1 == expr->args.size();
    if (expr->op == Op::Coalesce && arg->type == Type::Null) continue;
    if (expr->op != Op::Case || i % 2 == 1 || is_last || arg->op != Op::Literal) {
      args.push_back(arg);
    } else if (++i; is_constant(arg, true)) {
      args.push_back(simplified(expr->args[i]));
      break;
    }
  }
  const bool by_zero =
      (expr->op == Op::Divide || expr->op == Op::Remainder) && args[1]->value == rules::Value(Number(0));
  const bool spreads_null = rules::is_arithmetic(expr->op) || is_comparison(expr->op) ||
                            expr->op == Op::Like || expr->op == Op::Concat || expr->op == Op::Remainder;
  if (args.empty() || by_zero || (spreads_null && std::ranges::count(args, Type::Null, &Node::type) > 0))
    return rules::literal({}, Type::Null);
  if (args.size() == 1 && (expr->op == Op::Case || expr->op == Op::Coalesce)) return args[0];
  if (expr->op == Op::And || expr->op == Op::Or) return expr->op == Op::And ? all_of(args) : any_of(args);
  const bool is_fixed = std::ranges::all_of(args, [](const Expr& arg) { return arg->op == Op::Literal; });
  const Expr rebuilt = with_args(expr, std::move(args));
  return is_fixed ? fold_constants(rebuilt) : rebuilt;
}

void Translator::refuse(const Expr& expr, std::string_view reason) const {
  throw InputError(fmt::format("{} cannot work out {} exactly: {}", name_of(dialect()), print(expr), reason));
}

Fragment Translator::holds(const Expr& condition) const {
  return when(simplified(condition));
}

Fragment Translator::value(const Expr& expr) const {
  return plain(simplified(expr), expr->type == Type::Text ? Type::Text : Type::Boolean);
}

Fragment Translator::when(const Expr& condition) const {
  const Node& node = *condition;
  if (node.op == Op::And || node.op == Op::Or) return connective(node, true);
  if (std::optional<Fragment> quick = stored_test(condition)) return std::move(*quick);
  if (dialect() != Dialect::ClickHouse) return plain(condition, Type::Boolean);
  if (condition->type == Type::Null) return {"0"};
  if (node.op == Op::Between) return when(spelt_out(node));
  if (node.op == Op::In || node.op == Op::InList) return membership(condition);
  if (node.op == Op::Not) {
    if (const Expr pushed = negate(node.args[0]); pushed->op != Op::Not) return when(pushed);
  }
  const Fragment truth = plain(condition, Type::Boolean);
  return is_never_null(condition) ? truth : fmt::format("ifNull({}, 0)", truth.text);
}

Fragment Translator::plain(const Expr& expr, Type type) const {
  const bool is_text = type == Type::Text;
  if (expr->type == Type::Null) {
    if (dialect() == Dialect::SQLite) return {"NULL"};
    if (dialect() == Dialect::PostgreSQL)
      return fmt::format("CAST(NULL AS {})", is_text ? "text" : "boolean");
    return fmt::format("CAST(NULL AS Nullable({}))", is_text ? "String" : "UInt8");
  }
  return std::get<Fragment>(translate(expr));
}

/// PostgreSQL orders text, and changes its case, by the rules of a language unless told not to.
Fragment Translator::bytewise(const Fragment& text) const {
  constexpr std::string_view kCollation = " COLLATE \"C\"";
  if (dialect() != Dialect::PostgreSQL || text.text.ends_with(kCollation)) return text;
  return text.text + std::string(kCollation);
}

std::vector<Fragment> Translator::conditions_of(const Node& branches) const {
  std::vector<Fragment> conditions;
  for (std::size_t i = 0; i + 1 < branches.args.size(); i += 2) conditions.push_back(when(branches.args[i]));
  return conditions;
}

std::variant<Fragment, Quantity> Translator::selection(const Node& node) const {
  if (is_ordered(node.type)) {
    std::vector<Quantity> amounts;
    for (const Expr& branch : branches_of(node)) amounts.push_back(quantity(branch));
    return node.op == Op::Case ? arithmetic_.choose(conditions_of(node), amounts)
                               : arithmetic_.coalesce(amounts);
  }
  std::vector<Fragment> results;
  for (const Expr& branch : branches_of(node)) results.push_back(plain(branch, node.type));
  return node.op == Op::Case ? choice(conditions_of(node), results)
                             : Fragment("coalesce(" + comma_list(results) + ")");
}

/// ClickHouse 18 can't read back the NOT NOT that it would send to a shard.
Fragment Translator::negated(const Fragment& truth) const {
  if (dialect() == Dialect::ClickHouse) return test(truth, "=", {"0"});
  return {"NOT " + truth.within(Binding::Term), Binding::Not};
}

Fragment Translator::connective(const Node& node, bool two_valued) const {
  std::vector<Expr> args = node.args;
  std::vector<Fragment> parts;
  if (two_valued && node.op == Op::And && target_.is_own_session)
    parts = dialect() == Dialect::ClickHouse ? take_lookups(args) : take_branches(args);
  parts.reserve(parts.size() + args.size());
  for (const Expr& arg : args) parts.push_back(two_valued ? when(arg) : plain(arg, Type::Boolean));
  return chain(std::move(parts), spelling_of(node.op), node.op == Op::And ? Binding::And : Binding::Or);
}

Fragment Translator::null_test(const Node& node) const {
  const Expr& subject = node.args[0];
  const char* is = node.negated ? "IS NOT" : "IS";
  if (dialect() == Dialect::ClickHouse && is_comparison(subject->op) && is_never_null(subject))
    return {node.negated ? "1" : "0"};
  if (!is_ordered(subject->type)) return test(plain(subject, subject->type), is, {"NULL"});
  if (const std::optional<Fragment> column = bare(subject, subject->type)) return test(*column, is, {"NULL"});
  return test(arithmetic_.checked(quantity(subject).top.value_or(Units{{"0"}})), is, {"NULL"});
}

Fragment Translator::truth_test(const Node& node) const {
  const Expr& subject = node.args[0];
  if (dialect() != Dialect::ClickHouse)
    return test(node.op == Op::IsTrue ? when(subject) : plain(subject, Type::Boolean),
                node.negated ? "IS NOT" : "IS", std::string(spelling_of(node.op)));
  const Fragment met = when(node.op == Op::IsTrue ? subject : negate(subject));
  return node.negated ? negated(met) : met;
}

/// A column that the engine compares exactly, or a constant as such a column takes it.
std::optional<Fragment> Translator::bare(const Expr& expr, Type column_type) const {
  if (expr->op == Op::Field && expr->type == column_type && !target_.columns[expr->field].bare.empty()) {
    return target_.columns[expr->field].bare;
  }
  const auto* number = std::get_if<Number>(&expr->value);
  return number == nullptr ? std::nullopt : bare_constant(*number, column_type);
}

std::optional<Fragment> Translator::bare_constant(const Number& number, Type column_type) const {
  if (!number.scale()) return std::nullopt;
  if (column_type == Type::Number) {
    if (dialect() == Dialect::SQLite && !fits_a_double(number)) return std::nullopt;
    return number.to_string();
  }
  if (number.abs() > static_cast<rules::Int128>(kSecondsBound) || number.scale() > 6) return std::nullopt;
  const std::string text = format_value(number, column_type);
  if (rules::parse_timestamp(text) != number) return std::nullopt;
  // With no type, this suits a timestamp both with and without a zone.
  return column_type == Type::Date ? "DATE '" + text + "'" : "'" + text + "+00'";
}

Fragment Translator::comparison(const Node& node) const {
  const Expr& left = node.args[0];
  const Expr& right = node.args[1];
  const Type type = operand_type(node);
  if (!is_ordered(type)) {
    Fragment first = plain(left, type);
    if (type == Type::Text && node.op != Op::Equal && node.op != Op::NotEqual) {
      if (target_.encoding == TextEncoding::Other)
        refuse(make(node), "the database's encoding doesn't sort as Unicode does");
      first = bytewise(first);
    }
    return test(first, spelling_of(node.op), plain(right, type));
  }
  if (left->op == Op::Field || right->op == Op::Field) {
    const Type column_type = (left->op == Op::Field ? left : right)->type;
    const std::optional<Fragment> first = bare(left, column_type);
    const std::optional<Fragment> second = bare(right, column_type);
    if (first && second) return test(*first, spelling_of(node.op), *second);
  }
  return arithmetic_.compare(quantity(left), node.op, quantity(right));
}

}  // namespace satbo::sql
