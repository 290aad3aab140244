#include "logic/encoder.hpp"

#include <fmt/format.h>

#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/signatures.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

z3::expr whole_part(const z3::expr& value) {
  return z3::to_real(z3::expr(value.ctx(), Z3_mk_real2int(value.ctx(), value)));
}

int digits_of(const rules::Node& round) {
  return round.args.size() == 1 ? 0 : static_cast<int>(std::get<Number>(round.args[1]->value).numerator());
}

z3::expr relate(Op op, const z3::expr& left, const z3::expr& right) {
  switch (op) {
    case Op::Equal: return left == right;
    case Op::NotEqual: return left != right;
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    default: return left >= right;
  }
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

z3::expr Encoder::constant(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return text_.constant(*text);
  if (const auto* number = std::get_if<Number>(&value)) {
    return solver_.ctx().real_val(fmt::format("{}/{}", number->numerator(), number->denominator()).c_str());
  }
  return solver_.ctx().real_val(value == Value(true) ? 1 : 0);
}

z3::expr Encoder::is_among(const z3::expr& value, std::span<const Value> ascending) {
  if (ascending.size() == 1) return value == constant(ascending[0]);
  const std::size_t middle = ascending.size() / 2;
  return z3::ite(value < constant(ascending[middle]), is_among(value, ascending.first(middle)),
                 is_among(value, ascending.subspan(middle)));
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
  Truth result = encode_truth(expr);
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

Encoder::Truth Encoder::encode_truth(const Expr& expr) {
  const std::vector<Expr>& args = expr->args;
  const auto certain = [](const z3::expr& holds) { return Truth{holds, !holds}; };
  if (is_comparison(expr->op)) return compare(expr->op, args[0], args[1]);
  std::vector<Truth> parts;
  switch (expr->op) {
    case Op::Not: return {truth(args[0]).no, truth(args[0]).yes};
    case Op::And:
    case Op::Or:
      for (const Expr& arg : args) parts.push_back(truth(arg));
      return connect(expr->op == Op::And, parts);
    case Op::In:
      if (const std::vector<Value> list = long_list(*expr); !list.empty()) {
        const Term subject = term(args[0]);
        const z3::expr listed = is_among(subject.value, list);
        return {!subject.null && listed, !subject.null && !listed};
      }
      for (std::size_t i = 1; i < args.size(); ++i) parts.push_back(compare(Op::Equal, args[0], args[i]));
      return connect(false, parts);
    case Op::Between:
      return connect(true,
                     {compare(Op::GreaterEqual, args[0], args[1]), compare(Op::LessEqual, args[0], args[2])});
    case Op::IsNull: return certain(term(args[0]).null);
    case Op::IsTrue: return certain(truth(args[0]).yes);
    case Op::IsFalse: return certain(truth(args[0]).no);
    case Op::Like: {
      const z3::expr known = !term(args[0]).null && !term(args[1]).null;
      const z3::expr matches = text_.apply(expr, {term(args[0]).value, term(args[1]).value});
      return {known && matches, known && !matches};
    }
    default: {
      const Term value = term(expr);
      return {!value.null && value.value == 1, !value.null && value.value != 1};
    }
  }
}

Encoder::Term Encoder::term(const Expr& expr) {
  if (const auto found = terms_.find(expr); found != terms_.end()) return found->second;
  const Term result = encode_term(expr);
  return terms_.emplace(expr, result).first->second;
}

Encoder::Term Encoder::arithmetic(const rules::Node& node) {
  const Term left = term(node.args[0]);
  const Term right = term(node.args[1]);
  const z3::expr null = left.null || right.null;
  if (node.op == Op::Multiply) return {null, left.value * right.value};
  if (node.op == Op::Divide) return {null || right.value == 0, left.value / right.value};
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

Encoder::Term Encoder::encode_term(const Expr& expr) {
  const rules::Node& node = *expr;
  if (node.op == Op::Literal) return {solver_.ctx().bool_val(is_null(node.value)), constant(node.value)};
  if (node.op == Op::Field) return field(node.field);
  if (is_arithmetic(node.op)) return arithmetic(node);
  if (node.op == Op::Case || node.op == Op::Coalesce) return choice(node);
  if (node.type == Type::Boolean) {
    const Truth value = truth(expr);
    return {!value.yes && !value.no, z3::ite(value.yes, constant(true), constant(false))};
  }
  const auto [null, value] = term(node.args[0]);
  if (node.op == Op::Negate) return {null, -value};
  const z3::expr size = z3::ite(value >= 0, value, -value);
  if (node.op == Op::Abs) return {null, size};
  if (node.op != Op::Round) return {null, text_.apply(expr, {value})};
  const int digits = digits_of(node);
  // The solver can search without end for a case in which a second rounding matters.
  if (node.args[0]->op == Op::Round && digits_of(*node.args[0]) <= digits) return {null, value};
  const z3::expr unit = constant(Number::decimal(1, digits));
  const z3::expr rounded = whole_part(size / unit + constant(Number::fraction(1, 2))) * unit;
  return {null, z3::ite(value >= 0, rounded, -rounded)};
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
