// Conditions and text. ClickHouse's AND, OR, IN and if() treat NULL differently from one version to the next,
// so there they only ever see values that can't be NULL.
#include "sql/translator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "rules/signatures.hpp"
#include "rules/spelling.hpp"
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

bool is_constant_list(const Node& in) {
  return std::all_of(in.args.begin() + 1, in.args.end(),
                     [](const Expr& item) { return item->op == Op::Literal && item->type != Type::Null; });
}

/// IN and BETWEEN as the comparisons that they stand for.
Expr spelt_out(const Node& node) {
  std::vector<Expr> tests;
  for (std::size_t i = 1; i < node.args.size(); ++i) {
    const Op bound = i == 1 ? Op::GreaterEqual : Op::LessEqual;
    tests.push_back(compare(node.op == Op::In ? Op::Equal : bound, node.args[0], node.args[i]));
  }
  const Expr whole = node.op == Op::In ? any_of(tests) : all_of(tests);
  return node.negated ? negate(whole) : whole;
}

bool fits_a_double(const Number& value) {
  constexpr int kDigits = 15;
  return value.scale() && value.abs() < Number::decimal(1, *value.scale() - kDigits);
}

}  // namespace

Expr without_constant_parts(const Expr& expr) {
  if (expr->args.empty()) return expr;
  std::vector<Expr> args;
  for (std::size_t i = 0; i < expr->args.size(); ++i) {
    const Expr arg = without_constant_parts(expr->args[i]);
    const bool is_last = i + 1 == expr->args.size();
    if (expr->op == Op::Coalesce && arg->type == Type::Null) continue;
    if (expr->op != Op::Case || i % 2 == 1 || is_last || arg->op != Op::Literal) {
      args.push_back(arg);
    } else if (++i; is_constant(arg, true)) {
      args.push_back(without_constant_parts(expr->args[i]));
      break;
    }
  }
  const bool by_zero = expr->op == Op::Divide && args[1]->value == rules::Value(Number(0));
  const bool spreads_null = rules::is_arithmetic(expr->op) || is_comparison(expr->op) || expr->op == Op::Like;
  if (args.empty() || by_zero || (spreads_null && std::ranges::count(args, Type::Null, &Node::type) > 0))
    return rules::literal({}, Type::Null);
  if (args.size() == 1 && (expr->op == Op::Case || expr->op == Op::Coalesce)) return args[0];
  if (expr->op == Op::And || expr->op == Op::Or) return expr->op == Op::And ? all_of(args) : any_of(args);
  const bool is_fixed = std::ranges::all_of(args, [](const Expr& arg) { return arg->op == Op::Literal; });
  const Expr rebuilt = with_args(expr, std::move(args));
  return is_fixed ? fold_constants(rebuilt) : rebuilt;
}

std::vector<Expr> branches_of(const Node& node) {
  if (node.op != Op::Case) return node.args;
  std::vector<Expr> results;
  for (std::size_t i = 1; i < node.args.size(); i += 2) results.push_back(node.args[i]);
  if (node.args.back()->type != Type::Null) results.push_back(node.args.back());
  return results;
}

void Translator::refuse(const Expr& expr, std::string_view reason) const {
  throw InputError(fmt::format("{} cannot work out {} exactly: {}", name_of(dialect()), print(expr), reason));
}

Fragment Translator::holds(const Expr& condition) const {
  return when(without_constant_parts(condition));
}

Fragment Translator::value(const Expr& expr) const {
  return plain(without_constant_parts(expr), expr->type == Type::Text ? Type::Text : Type::Boolean);
}

Fragment Translator::when(const Expr& condition) const {
  if (dialect() != Dialect::ClickHouse) return plain(condition, Type::Boolean);
  if (condition->type == Type::Null) return {"0"};
  const Node& node = *condition;
  switch (node.op) {
    case Op::And:
    case Op::Or: return connective(node, true);
    case Op::Between: return when(spelt_out(node));
    case Op::In: return membership(condition);
    case Op::Literal:
    case Op::IsNull:
    case Op::IsTrue:
    case Op::IsFalse: return truth_value(condition);
    case Op::Not:
      if (const Expr pushed = negate(node.args[0]); pushed->op != Op::Not) return when(pushed);
      [[fallthrough]];
    default: return fmt::format("ifNull({}, 0)", truth_value(condition).text);
  }
}

Fragment Translator::plain(const Expr& expr, Type type) const {
  const bool is_text = type == Type::Text;
  if (expr->type == Type::Null) {
    if (dialect() == Dialect::SQLite) return {"NULL"};
    if (dialect() == Dialect::PostgreSQL)
      return fmt::format("CAST(NULL AS {})", is_text ? "text" : "boolean");
    return fmt::format("CAST(NULL AS Nullable({}))", is_text ? "String" : "UInt8");
  }
  if (!is_text) return truth_value(expr);
  switch (expr->op) {
    case Op::Literal: return quote_text(dialect(), std::get<std::string>(expr->value));
    case Op::Field: return target_.columns[expr->field].value;
    case Op::Lower: return fmt::format("lower({})", bytewise(plain(expr->args[0], type)).text);
    case Op::Upper: return fmt::format("upper({})", bytewise(plain(expr->args[0], type)).text);
    default: return selection(*expr, type);
  }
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

Fragment Translator::selection(const Node& node, Type type) const {
  std::vector<Fragment> results;
  for (const Expr& branch : branches_of(node)) results.push_back(plain(branch, type));
  if (node.op == Op::Case) return choice(conditions_of(node), results);
  return "coalesce(" + comma_list(results) + ")";
}

/// ClickHouse 18 can't read back the NOT NOT that it would send to a shard.
Fragment Translator::negated(const Fragment& truth) const {
  if (dialect() == Dialect::ClickHouse) return test(truth, "=", {"0"});
  return {"NOT " + truth.within(Binding::Term), Binding::Not};
}

Fragment Translator::connective(const Node& node, bool two_valued) const {
  std::vector<Fragment> parts;
  parts.reserve(node.args.size());
  for (const Expr& arg : node.args) parts.push_back(two_valued ? when(arg) : plain(arg, Type::Boolean));
  return chain(std::move(parts), spelling_of(node.op), node.op == Op::And ? Binding::And : Binding::Or);
}

Fragment Translator::truth_value(const Expr& condition) const {
  const Node& node = *condition;
  const bool clickhouse = dialect() == Dialect::ClickHouse;
  if (clickhouse && (node.op == Op::And || node.op == Op::Or || node.op == Op::In)) {
    return choice({when(condition), when(negate(condition))}, {{"1"}, {"0"}});
  }
  if (is_comparison(node.op)) return comparison(node);
  const char* is = node.negated ? "IS NOT" : "IS";
  switch (node.op) {
    case Op::Literal:
      if (dialect() == Dialect::PostgreSQL) return {is_constant(condition, true) ? "TRUE" : "FALSE"};
      return {is_constant(condition, true) ? "1" : "0"};
    case Op::Field: return target_.columns[node.field].value;
    case Op::And:
    case Op::Or: return connective(node, false);
    case Op::Not: return negated(plain(node.args[0], Type::Boolean));
    case Op::In: return membership(condition);
    case Op::Between: return plain(spelt_out(node), Type::Boolean);
    case Op::Like: return like(condition);
    case Op::IsNull: {
      const Expr& subject = node.args[0];
      if (!is_ordered(subject->type)) return test(plain(subject, subject->type), is, {"NULL"});
      if (const std::optional<Fragment> column = bare(subject, subject->type))
        return test(*column, is, {"NULL"});
      return test(arithmetic_.checked(quantity(subject).top.value_or(Units{{"0"}})), is, {"NULL"});
    }
    case Op::IsTrue:
    case Op::IsFalse: {
      const Expr& subject = node.args[0];
      if (!clickhouse) return test(plain(subject, Type::Boolean), is, std::string(spelling_of(node.op)));
      const Fragment met = when(node.op == Op::IsTrue ? subject : negate(subject));
      return node.negated ? negated(met) : met;
    }
    default: return selection(node, Type::Boolean);
  }
}

/// A column that the engine compares exactly, or a constant as such a column takes it.
std::optional<Fragment> Translator::bare(const Expr& expr, Type column_type) const {
  if (expr->op == Op::Field && expr->type == column_type && !target_.columns[expr->field].bare.empty()) {
    return target_.columns[expr->field].bare;
  }
  const auto* number = std::get_if<Number>(&expr->value);
  if (number == nullptr || !number->scale()) return std::nullopt;
  if (column_type == Type::Number) {
    if (dialect() == Dialect::SQLite && !fits_a_double(*number)) return std::nullopt;
    return number->to_string();
  }
  if (number->abs() > static_cast<rules::Int128>(kSecondsBound) || number->scale() > 6) return std::nullopt;
  const std::string text = format_value(*number, column_type);
  if (rules::parse_timestamp(text) != *number) return std::nullopt;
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

/// In ClickHouse, never NULL.
Fragment Translator::membership(const Expr& in) const {
  const Expr& subject = in->args[0];
  const bool is_text = subject->type == Type::Text;
  if (!is_constant_list(*in) || subject->op == Op::Literal || (!is_text && !is_ordered(subject->type))) {
    return when(spelt_out(*in));
  }
  std::optional<Fragment> tested = is_text ? plain(subject, Type::Text) : bare(subject, subject->type);
  std::vector<Fragment> items;
  for (std::size_t i = 1; tested && i < in->args.size(); ++i) {
    const auto item = is_text ? plain(in->args[i], Type::Text) : bare(in->args[i], subject->type);
    if (!item) tested.reset();
    items.push_back(item.value_or(Fragment()));
  }
  if (!tested) {
    const Quantity units = quantity(subject);
    if (!units.top || units.bottom || units.factor == 0 || units.top->wide) return when(spelt_out(*in));
    items.clear();
    for (std::size_t i = 1; i < in->args.size(); ++i) {
      const Number item = std::get<Number>(in->args[i]->value) / units.factor;
      if (!item.is_whole() || item.abs().to_double() >= kInt64Bound) return when(spelt_out(*in));
      items.emplace_back(item.to_string());
    }
    tested = units.top->sql;
  }
  const char* sign = in->negated ? "NOT IN" : "IN";
  const Fragment list("(" + comma_list(items) + ")");
  if (dialect() != Dialect::ClickHouse) return test(*tested, sign, list);
  return chain({test(*tested, "IS NOT", {"NULL"}), test("assumeNotNull(" + tested->text + ")", sign, list)},
               "AND", Binding::And);
}

}  // namespace satbo::sql
