#include "importers/formulas.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::importers {
namespace {

bool is_literal(const Expr& value) {
  return value->op == Op::Literal;
}

bool is_two_valued(const Expr& condition) {
  const Op op = condition->op;
  if (op == Op::And || op == Op::Or || op == Op::Not)
    return std::ranges::all_of(condition->args, is_two_valued);
  return op == Op::IsNull || op == Op::IsTrue || op == Op::IsFalse ||
         (is_literal(condition) && !is_null_value(condition));
}

bool lists_constants(const Expr& test) {
  return (test->op == Op::Equal || (test->op == Op::In && !test->negated)) &&
         std::all_of(test->args.begin() + 1, test->args.end(), is_literal);
}

}  // namespace

Expr null_value() {
  return rules::literal({}, Type::Null);
}

Expr text_value(std::string text) {
  return rules::literal(std::move(text), Type::Text);
}

Expr column_named(const std::string& name, Type type) {
  return rules::make({.op = Op::Field, .type = type, .name = name});
}

bool is_null_value(const Expr& value) {
  return is_literal(value) && rules::is_null(value->value);
}

Expr formula(Op op, Type type, std::vector<Expr> args) {
  Expr made = make(op, type, std::move(args));
  if (made->size > rules::kMaxNodes || made->depth > rules::kMaxDepth) throw Refusal("it is too large");
  if (!std::ranges::all_of(made->args, is_literal)) return made;
  try {
    return rules::literal(evaluate(made, {}), type);
  } catch (const InputError& error) {
    throw Refusal(error.what());
  }
}

Expr as_type(const Expr& value, Type type) {
  if (value->type == type || value->type == Type::Null) return value;
  throw Refusal(fmt::format("expected {}, found {}", describe(type), describe(value->type)));
}

Type shared_type(const std::vector<Expr>& values) {
  Type type = Type::Null;
  for (const Expr& value : values) {
    if (type != Type::Null && value->type != Type::Null && type != value->type)
      throw Refusal(fmt::format("it mixes {} with {}", describe(type), describe(value->type)));
    if (type == Type::Null) type = value->type;
  }
  return type;
}

const std::string& constant_text(const Expr& value) {
  const auto* text = std::get_if<std::string>(&value->value);
  if (text == nullptr) throw Refusal("only constant text can be translated here");
  return *text;
}

int constant_whole(const Expr& value, int lowest, int highest) {
  const auto* whole = std::get_if<rules::Number>(&value->value);
  if (whole == nullptr || !whole->is_whole() || *whole < lowest || *whole > highest)
    throw Refusal(fmt::format("an exponent or a count of digits must be a whole constant from {} to {}",
                              lowest, highest));
  return static_cast<int>(whole->numerator());
}

Expr arithmetic(Op op, const Expr& left, const Expr& right) {
  if (is_null_value(left) || is_null_value(right)) return null_value();
  const Type type = op == Op::Concat ? Type::Text : Type::Number;
  return formula(op, type, {as_type(left, type), as_type(right, type)});
}

Expr power(const Expr& base, const Expr& exponent) {
  // Beyond this, hardly any result fits in 38 digits.
  constexpr int kHighest = 40;
  const int times = constant_whole(exponent, -kHighest, kHighest);
  if (times == 0)
    return arithmetic(Op::Add, arithmetic(Op::Multiply, base, rules::number(0)), rules::number(1));
  Expr product = as_type(base, Type::Number);
  for (int i = 1; i < std::abs(times); ++i) product = arithmetic(Op::Multiply, product, base);
  return times > 0 ? product : arithmetic(Op::Divide, rules::number(1), product);
}

Expr comparison(Op op, const Expr& left, const Expr& right) {
  shared_type({left, right});
  if (is_null_value(left) || is_null_value(right)) return null_value();
  return formula(op, Type::Boolean, {left, right});
}

Expr is_missing(const Expr& value) {
  return formula(Op::IsNull, Type::Boolean, {value});
}

Expr identical(const Expr& left, const Expr& right) {
  return any_of({formula(Op::IsTrue, Type::Boolean, {comparison(Op::Equal, left, right)}),
                 all_of({is_missing(left), is_missing(right)})});
}

Expr first_of(const std::vector<std::pair<Expr, Expr>>& branches, const Expr& otherwise) {
  std::vector<Expr> args;
  Expr last = otherwise;
  for (const auto& [condition, value] : branches) {
    if (is_constant(condition, true)) {
      last = value;
      break;
    }
    if (!is_literal(condition)) args.insert(args.end(), {where_true(condition), value});
  }
  while (!args.empty() && same(args.back(), last)) args.resize(args.size() - 2);
  if (args.empty()) return last;
  std::vector<Expr> values{last};
  for (std::size_t i = 1; i < args.size(); i += 2) values.push_back(args[i]);
  const Type type = shared_type(values);
  if (last->op != Op::Case) args.push_back(last);
  if (last->op == Op::Case) args.insert(args.end(), last->args.begin(), last->args.end());
  return formula(Op::Case, type, std::move(args));
}

Expr how_many(const std::vector<Expr>& conditions) {
  Expr sum;
  for (const Expr& condition : conditions) {
    const Expr one = first_of({{condition, rules::number(1)}}, rules::number(0));
    sum = sum ? arithmetic(Op::Add, sum, one) : one;
  }
  return sum ? sum : rules::number(0);
}

Expr like(const Expr& text, const std::string& before, const std::string& pattern, std::string_view wildcards,
          const std::string& after) {
  std::string escaped;
  for (const char c : pattern) {
    if (c == '\\' || wildcards.find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  std::vector<Expr> args{as_type(text, Type::Text), text_value(before + escaped + after)};
  if (escaped != pattern) args.push_back(text_value("\\"));
  return formula(Op::Like, Type::Boolean, std::move(args));
}

Expr has_part(const Expr& text, const std::string& part, bool at_start, bool at_end) {
  return like(text, at_start ? "" : "%", part, "%_", at_end ? "" : "%");
}

Expr unless(const Expr& condition) {
  return is_two_valued(condition) ? negate(condition) : not_true(condition);
}

Expr where_true(const Expr& condition) {
  if (is_null_value(condition)) return truth(false);
  if (condition->op == Op::IsTrue && !condition->negated) return where_true(condition->args[0]);
  if (condition->op != Op::And && condition->op != Op::Or) return condition;
  std::vector<Expr> parts;
  for (const Expr& arg : condition->args) {
    const Expr part = where_true(arg);
    if (condition->op == Op::Or && !parts.empty() && lists_constants(parts.back()) && lists_constants(part) &&
        same(parts.back()->args[0], part->args[0])) {
      std::vector<Expr> list = parts.back()->args;
      list.insert(list.end(), part->args.begin() + 1, part->args.end());
      parts.back() = make(Op::In, Type::Boolean, std::move(list));
    } else {
      parts.push_back(part);
    }
  }
  return condition->op == Op::And ? all_of(parts) : any_of(parts);
}

std::optional<Op> read_order(Scanner& scanner) {
  if (scanner.accept("<=")) return Op::LessEqual;
  if (scanner.accept(">=")) return Op::GreaterEqual;
  if (scanner.accept("<")) return Op::Less;
  if (scanner.accept(">")) return Op::Greater;
  return std::nullopt;
}

void Interval::read_closing(Scanner& scanner) {
  if (scanner.accept(")") || scanner.accept("[")) {
    below = Op::Less;
  } else {
    scanner.expect("]");
  }
}

Expr Interval::holds(const Expr& value) const {
  return all_of({comparison(above, value, low), comparison(below, value, high)});
}

}  // namespace satbo::importers
