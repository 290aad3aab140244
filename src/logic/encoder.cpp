#include "logic/encoder.hpp"

#include <fmt/format.h>

#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/definitions.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"
#include "rules/operators.hpp"
#include "rules/text_functions.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

z3::expr whole_part(const z3::expr& value) {
  return z3::to_real(integer_part(value));
}

z3::expr relate(Op op, const z3::expr& left, const z3::expr& right) {
  if (op == Op::Equal || op == Op::NotEqual) return op == Op::Equal ? left == right : left != right;
  if (op == Op::Less || op == Op::LessEqual) return op == Op::Less ? left < right : left <= right;
  return op == Op::Greater ? left > right : left >= right;
}

bool gives_truth(const rules::Node& node) {
  return operator_of(node.op).level <= rules::Level::Test || node.op == Op::LuhnValid ||
         node.op == Op::IbanValid;
}

/// A value for a field that nothing constrains.
Value any_value(const rules::Field& field) {
  if (field.nullable) return {};
  if (!field.allowed.empty()) return field.allowed[0];
  if (field.type == Type::Text) return std::string("other");
  return field.type == Type::Boolean ? Value(false) : Value(Number(0));
}

/// The ascending items of an IN, if they are many and all constants other than NULL.
std::vector<Value> long_list(const rules::Node& test) {
  constexpr std::size_t kLong = 32;
  std::set<Value> items;
  for (std::size_t i = 1; i < test.args.size(); ++i) {
    if (test.args[i]->op != Op::Literal || is_null(test.args[i]->value)) return {};
    items.insert(test.args[i]->value);
  }
  return items.size() < kLong ? std::vector<Value>() : std::vector<Value>(items.begin(), items.end());
}

std::optional<Number> read_numeral(const z3::expr& value) {
  if (!value.is_numeral()) return std::nullopt;
  const auto top = Number::parse(value.numerator().get_decimal_string(0));
  const auto bottom = Number::parse(value.denominator().get_decimal_string(0));
  return top && bottom ? std::optional(*top / *bottom) : std::nullopt;
}

}  // namespace

std::optional<z3::expr> Encoder::correct() {
  if (!calendar_.in_use() && !lists_.in_use()) return std::nullopt;
  const z3::model model = solver_.get_model();
  const bool calendar_was_wrong = calendar_.correct(model);
  if (!lists_.correct(model) && !calendar_was_wrong) return std::nullopt;
  return calendar_.near(model);
}

Encoder::Term Encoder::field(std::size_t index) {
  if (const auto found = fields_.find(index); found != fields_.end()) return found->second;
  const rules::Field& field = schema_[index];
  z3::context& context = solver_.ctx();
  const std::string name = fmt::format("field {}", index);
  Term term{field.nullable ? context.bool_const((name + " null").c_str()) : context.bool_val(false),
            context.real_const(name.c_str())};
  if (field.type == Type::Boolean) {
    term.value = z3::ite(context.bool_const(name.c_str()), constant(true), constant(false));
  } else if (field.type == Type::Date || (is_ordered(field.type) && field.scale)) {
    term.value = z3::to_real(context.int_const(name.c_str())) * constant(field.step());
  }
  if (field.type == Type::Text) solver_.add(term.value >= 0);
  if (is_time(field.type)) {
    solver_.add(term.value >= constant(*rules::parse_date("0001-01-01")) &&
                term.value < constant(*rules::parse_date("9999-12-31") + rules::kSecondsPerDay));
  }
  if (!field.allowed.empty()) {
    z3::expr_vector options(context);
    for (const Value& value : field.allowed) options.push_back(term.value == constant(value));
    solver_.add(z3::mk_or(options));
  }
  return fields_.emplace(index, term).first->second;
}

Encoder::Truth Encoder::truth(const Expr& expr) {
  if (const auto found = truths_.find(expr); found != truths_.end()) return found->second;
  const auto of_flag = [](const Term& flag) {
    return Truth{!flag.null && flag.value == 1, !flag.null && flag.value != 1};
  };
  Truth result = gives_truth(*expr) ? std::get<Truth>(encode(expr)) : of_flag(term(expr));
  if (expr->negated) std::swap(result.yes, result.no);
  return truths_.emplace(expr, result).first->second;
}

Encoder::Truth Encoder::compare(Op op, const Expr& left, const Expr& right) {
  const Term first = term(left);
  const Term second = term(right);
  const z3::expr known = !first.null && !second.null;
  const z3::expr holds = relate(op, first.value, second.value);
  return {known && holds, known && !holds};
}

Encoder::Truth Encoder::connect(bool is_and, const std::vector<Truth>& parts) {
  z3::expr_vector yes(solver_.ctx());
  z3::expr_vector no(solver_.ctx());
  for (const Truth& part : parts) {
    yes.push_back(part.yes);
    no.push_back(part.no);
  }
  return is_and ? Truth{z3::mk_and(yes), z3::mk_or(no)} : Truth{z3::mk_or(yes), z3::mk_and(no)};
}

Encoder::Truth Encoder::membership(const rules::Node& in) {
  const std::vector<Value> list = long_list(in);
  if (in.list || !list.empty()) {
    const Term subject = term(in.args[0]);
    const z3::expr listed =
        in.list ? lists_.is_in(subject.value, in.list) : lists_.is_among(subject.value, list);
    return {!subject.null && listed, !subject.null && !listed};
  }
  std::vector<Truth> parts;
  for (std::size_t i = 1; i < in.args.size(); ++i)
    parts.push_back(compare(Op::Equal, in.args[0], in.args[i]));
  return connect(false, parts);
}

Encoder::Term Encoder::term(const Expr& expr) {
  if (const auto found = terms_.find(expr); found != terms_.end()) return found->second;
  const auto as_flag = [this](const Truth& test) {
    return Term{!test.yes && !test.no, z3::ite(test.yes, constant(true), constant(false))};
  };
  const Term result = gives_truth(*expr) ? as_flag(truth(expr)) : std::get<Term>(encode(expr));
  return terms_.emplace(expr, result).first->second;
}

z3::expr Encoder::remainder(const rules::Node& node) {
  const z3::expr dividend = term(node.args[0]).value;
  const z3::expr divisor = term(node.args[1]).value;
  const z3::expr size = z3::ite(dividend >= 0, dividend, -dividend);
  const z3::expr step = z3::ite(divisor >= 0, divisor, -divisor).simplify();
  z3::expr rest = size - step * whole_part(size / step);
  const std::optional<int> scale = scale_of(make(node), schema_);
  if (scale && *scale <= rules::kMaxScale && step.is_numeral() && (step > 0).simplify().is_true()) {
    // Z3 does far better with integers alone.
    const z3::expr unit = constant(Number::decimal(1, *scale));
    const z3::expr whole = integer_part((dividend / unit).simplify()).simplify();
    rest =
        z3::to_real(z3::mod(z3::ite(whole >= 0, whole, -whole), integer_part(step / unit).simplify())) * unit;
  }
  return z3::ite(dividend >= 0, rest, -rest);
}

Encoder::Term Encoder::arithmetic(const rules::Node& node) {
  const Term left = term(node.args[0]);
  const Term right = term(node.args[1]);
  const z3::expr null = left.null || right.null;
  if (node.op == Op::Multiply) return {null, left.value * right.value};
  if (node.op == Op::Divide) return {null || right.value == 0, left.value / right.value};
  if (node.op == Op::Remainder) return {null || right.value == 0, remainder(node)};
  const int sign = node.op == Op::Add ? 1 : -1;
  if (node.args[1]->type == Type::Months) {
    const auto months = static_cast<int>(std::get<Number>(node.args[1]->value).numerator());
    return {null, calendar_.add_months(left.value, sign * months)};
  }
  const z3::expr sum = left.value * constant(seconds_per_unit(node, 0)) +
                       right.value * constant(seconds_per_unit(node, 1) * sign);
  const bool in_days = node.type == Type::Number && node.args[0]->type == Type::Date;
  return {null, in_days ? sum / constant(Number(rules::kSecondsPerDay)) : sum};
}

Encoder::Term Encoder::choice(const rules::Node& node) {
  const std::size_t stride = node.op == Op::Case ? 2 : 1;
  Term result = term(node.args.back());
  for (std::size_t end = node.args.size() - 1; end > 0; end -= stride) {
    const Term option = term(node.args[end - 1]);
    const z3::expr taken = node.op == Op::Case ? truth(node.args[end - 2]).yes : !option.null;
    result = {z3::ite(taken, option.null, result.null), z3::ite(taken, option.value, result.value)};
  }
  return result;
}

Encoder::Term Encoder::rounding(const rules::Node& node) {
  const auto [null, value] = term(node.args[0]);
  const int digits = whole_operand(node, 1);
  // The solver can search without end for a case in which a second rounding matters.
  if (node.args[0]->op == Op::Round && whole_operand(*node.args[0], 1) <= digits) return {null, value};
  const z3::expr unit = constant(Number::decimal(1, digits));
  const z3::expr rounded =
      whole_part(z3::ite(value >= 0, value, -value) / unit + constant(Number::fraction(1, 2))) * unit;
  return {null, z3::ite(value >= 0, rounded, -rounded)};
}

/// The value is a Z3 truth value if the node's type is Boolean.
Encoder::Term Encoder::text_function(const rules::Node& node) {
  z3::context& context = solver_.ctx();
  z3::expr_vector nulls(context);
  std::vector<z3::expr> operands;
  for (const Expr& arg : node.args) {
    if (arg->op == Op::Literal && !is_null(arg->value)) continue;
    if (arg->op == Op::Literal)
      return {context.bool_val(true), node.type == Type::Boolean ? context.bool_val(false) : constant(false)};
    nulls.push_back(term(arg).null);
    operands.push_back(term(arg).value);
  }
  if (operands.empty()) {
    const Value value = evaluate(as_function(node), {});
    return {context.bool_val(is_null(value)),
            node.type == Type::Boolean ? context.bool_val(value == Value(true)) : constant(value)};
  }
  if (node.op == Op::ToInteger) {
    const Expr digits = rules::literal(fmt::format("^[0-9]{{1,{}}}$", rules::kMostIntegerDigits), Type::Text);
    nulls.push_back(!truth(make(Op::Matches, Type::Boolean, {node.args[0], digits})).yes);
  }
  return {z3::mk_or(nulls), text_.apply(node, operands)};
}

std::variant<Encoder::Truth, Encoder::Term> Encoder::encode(const Expr& expr) {
  const rules::Node& node = *expr;
  const std::vector<Expr>& args = node.args;
  const auto certain = [](const z3::expr& holds) { return Truth{holds, !holds}; };
  const auto of_operand = [&](std::size_t i, const auto& function) {
    return Term{term(args[i]).null, function(term(args[i]).value)};
  };
  using Real = const z3::expr&;
  switch (node.op) {
    case Op::Literal: return Term{solver_.ctx().bool_val(is_null(node.value)), constant(node.value)};
    case Op::Field: return field(node.field);
    case Op::Derived: return term(args[0]);
    case Op::Window: throw std::logic_error("a window was not bound");
    case Op::Now:
    case Op::Today: return Term{solver_.ctx().bool_val(false), constant(evaluate(expr, {}))};
    case Op::Not: return Truth{truth(args[0]).no, truth(args[0]).yes};
    case Op::And:
    case Op::Or: {
      std::vector<Truth> parts;
      parts.reserve(args.size());
      for (const Expr& arg : args) parts.push_back(truth(arg));
      return connect(node.op == Op::And, parts);
    }
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return compare(node.op, args[0], args[1]);
    case Op::In:
    case Op::InList: return membership(node);
    case Op::Between:
      return connect(true,
                     {compare(Op::GreaterEqual, args[0], args[1]), compare(Op::LessEqual, args[0], args[2])});
    case Op::IsNull: return certain(term(args[0]).null);
    case Op::IsTrue: return certain(truth(args[0]).yes);
    case Op::IsFalse: return certain(truth(args[0]).no);
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Remainder: return arithmetic(node);
    case Op::Negate: return of_operand(0, [](Real value) { return -value; });
    case Op::Abs: return of_operand(0, [](Real value) { return z3::ite(value >= 0, value, -value); });
    case Op::Round: return rounding(node);
    case Op::Floor: return of_operand(0, whole_part);
    case Op::Ceil: return of_operand(0, [](Real value) { return -whole_part(-value); });
    case Op::Case:
    case Op::Coalesce: return choice(node);
    case Op::Least:
    case Op::Greatest: return term(as_case(node));
    case Op::Extract:
      return of_operand(1, [&](Real time) { return calendar_.extract(date_part_of(node), time); });
    case Op::DateTrunc:
      return of_operand(1, [&](Real time) { return calendar_.start_of(date_part_of(node), time); });
    case Op::AtTimeZone:
      return of_operand(0, [&](Real time) { return calendar_.in_zone(time, text_operand(node, 1)); });
    case Op::Like:
    case Op::Matches:
    case Op::LuhnValid:
    case Op::IbanValid: {
      const auto [null, holds] = text_function(node);
      return Truth{!null && holds, !null && !holds};
    }
    case Op::Length:
    case Op::Lower:
    case Op::Upper:
    case Op::Concat:
    case Op::Substring:
    case Op::Left:
    case Op::Right:
    case Op::Trim:
    case Op::LeftTrim:
    case Op::RightTrim:
    case Op::Replace:
    case Op::ToInteger: break;
  }
  return text_function(node);
}

z3::expr Encoder::decodable(int scale) {
  z3::expr_vector parts(solver_.ctx());
  for (const auto& [index, term] : fields_) {
    const z3::expr units = term.value / constant(Number::decimal(1, scale));
    if (schema_[index].type == Type::Text) {
      parts.push_back(text_.is_named(term.value));
    } else if (!schema_[index].scale) {
      parts.push_back(units == whole_part(units));
    }
  }
  return z3::mk_and(parts);
}

std::optional<rules::Row> Encoder::decode(const z3::model& model, const std::set<std::size_t>& wanted) const {
  rules::Row row;
  for (const rules::Field& field : schema_) row.push_back(any_value(field));
  std::map<unsigned, std::string> invented;
  for (const auto& [index, term] : fields_) {
    if (!wanted.contains(index)) continue;
    const z3::expr value = model.eval(term.value, true);
    if (model.eval(term.null, true).is_true()) {
      row[index] = Value();
    } else if (schema_[index].type == Type::Text) {
      row[index] = text_.decode(value, invented);
    } else if (const std::optional<Number> number = read_numeral(value)) {
      row[index] = schema_[index].type == Type::Boolean ? Value(*number == 1) : Value(*number);
    } else {
      return std::nullopt;
    }
    if (!schema_[index].can_carry(row[index])) return std::nullopt;
  }
  return row;
}

}  // namespace satbo::logic
