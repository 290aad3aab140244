// Names, conversions, logic and operators.
#include "importers/sql/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"
#include "rules/operators.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

std::optional<Op> operator_spelt(std::string_view text, Op first, Op last) {
  for (auto op = static_cast<int>(first); op <= static_cast<int>(last); ++op) {
    if (spelling_of(static_cast<Op>(op)) == text) return static_cast<Op>(op);
  }
  return std::nullopt;
}

/// What quoted text stands for where a value of another type is wanted.
std::optional<Operand> read_as(const Expr& literal, Type type) {
  const std::string text = to_lower(trim(std::get<std::string>(literal->value)));
  if (type == Type::Number) {
    const std::optional<Number> value = Number::parse(text);
    if (value) return constant_operand(*value, type, text.find_first_of(".e") == text.npos);
  } else if (type == Type::Boolean) {
    if (text == "t" || text == "true" || text == "f" || text == "false")
      return constant_operand(text[0] == 't', type);
  } else if (is_time(type)) {
    const bool is_compact = text.size() >= 8 && text.find_first_not_of("0123456789") >= 8;  // 20240131
    const Expr spelt =
        is_compact
            ? rules::literal(fmt::format("{}-{}-{}", text.substr(0, 4), text.substr(4, 2), text.substr(6)),
                             Type::Text)
            : literal;
    const Expr moment = coerce_literal(spelt, type);
    if (moment != spelt) return constant_operand(moment->value, moment->type);
  } else if (const std::optional<rules::Interval> span = rules::parse_interval(text)) {
    return constant_operand(span->size, span->in_months ? Type::Months : Type::Interval);
  }
  return std::nullopt;
}

bool is_quoted_text(const Operand& value) {
  return value.expr->op == Op::Literal && value.type() == Type::Text;
}

bool is_span(Type type) {
  return type == Type::Interval || type == Type::Months;
}

}  // namespace

Syntax attribute_name(const Syntax& selection) {
  const Syntax& holder = selection.args[0];
  const std::string stem = holder.is_call(".") ? attribute_name(holder).text : holder.text;
  return {Syntax::Kind::Name, stem + "." + selection.args[1].text, {}, {}, holder.offset};
}

Expr Interpreter::constraint(const Syntax& syntax) {
  const Expr condition = as(syntax, Type::Boolean).expr;
  return errors_.empty() ? condition : rules::all_of({condition, without_error()});
}

Expr Interpreter::without_error() const {
  return errors_.empty() ? rules::truth(true) : not_true(any_of(errors_));
}

void Interpreter::fail_where(const std::vector<Expr>& conditions) {
  std::vector<Expr> error = reached_;
  for (const Expr& condition : conditions) error.push_back(fold_constants(condition));
  if (const Expr fails = rules::all_of(error); !is_constant(fails, false))
    steps_ += errors_.emplace_back(fails)->size;
  steps_ += error.size();
}

Operand Interpreter::operand(const Syntax& syntax) {
  Operand result = translated(syntax);
  // In SQLite a column's collation doesn't outlast a function.
  if (sqlite() && result.collation.source == Collation::Source::Column && !syntax.is_name() &&
      !syntax.is_call("CAST"))
    result.collation = {};
  if (++steps_ > rules::kMaxNodes ||
      std::max(result.expr->size, result.is_integer->size) > rules::kMaxNodes / 4 ||
      result.expr->depth > rules::kMaxDepth)
    throw Untranslatable{syntax.offset, "its exact meaning takes too many terms to write"};
  return result;
}

Operand Interpreter::as(const Syntax& syntax, Type type) {
  return converted(operand(syntax), type, syntax);
}

Operand Interpreter::converted(const Operand& value, Type type, const Syntax& place) const {
  if (common_type(value.type(), type)) return value;
  if (is_quoted_text(value)) {
    if (const std::optional<Operand> read = read_as(value.expr, type)) return *read;
  } else if (value.type() == Type::Number && type == Type::Boolean) {
    return {fold_constants(compare(Op::NotEqual, value.expr, rules::number(0)))};
  } else if (value.type() == Type::Boolean && type == Type::Number) {
    return chosen({value.expr, negate(value.expr)},
                  {constant_operand(Number(1), type, true), constant_operand(Number(0), type, true),
                   constant_operand({}, type)});
  }
  throw Untranslatable{place.offset,
                       fmt::format("it takes {} as {}", describe(value.type()), describe(type))};
}

/// Constants give way to the type of what they meet, as 0 and 1 do to a condition in SQLite.
std::vector<Operand> Interpreter::unified(std::vector<Operand> values, const Syntax& place) const {
  const auto weight = [](const Operand& value) {
    const bool is_bit = value.type() == Type::Number && (value.expr->value == rules::Value(Number(0)) ||
                                                         value.expr->value == rules::Value(Number(1)));
    if (value.type() == Type::Null) return 0;
    return is_quoted_text(value) ? 1 : is_bit ? 2 : value.type() == Type::Boolean ? 3 : 4;
  };
  const Type type = std::ranges::max(values, {}, weight).type();
  for (Operand& value : values) value = converted(value, type, place);
  return values;
}

std::vector<Operand> Interpreter::operands(const Syntax& call) {
  std::vector<Operand> values;
  values.reserve(call.args.size());
  for (const Syntax& arg : call.args) values.push_back(operand(arg));
  return values;
}

std::size_t Interpreter::field_of(const Syntax& name) const {
  const std::string& wanted =
      !subject_.empty() && equal_ignoring_case(name.text, "VALUE") ? subject_ : name.text;
  if (const std::optional<std::size_t> field = find_field(scope_.schema, wanted)) return *field;
  throw Untranslatable{name.offset, explain_unknown_field(scope_.schema, name.text)};
}

Operand Interpreter::column(const Syntax& name) const {
  // SQLite reads a quoted name that is no column's as text.
  if (sqlite() && name.kind == Syntax::Kind::QuotedName && !find_field(scope_.schema, name.text))
    return constant_operand(name.text, Type::Text);
  const std::size_t field = field_of(name);
  const Scope::Column& known = scope_.columns[field];
  const std::optional<TypeMeaning>& meaning = known.meaning;
  if (!meaning)
    throw Untranslatable{name.offset, fmt::format("rules can't look into the type of '{}'", name.text)};
  Operand result{field_ref(scope_.schema, field),
                 rules::truth(meaning->storage == TypeMeaning::Storage::Integer)};
  result.collation = known.collation;
  result.labels = known.labels.empty() ? nullptr : &known.labels;
  result.is_unsigned = mysql() && meaning->is_unsigned;
  result.is_money = meaning->is_money;
  result.has_zone = meaning->has_zone;
  if (meaning->scale) result.grain = Number::decimal(1, *meaning->scale);
  if (is_time(meaning->type))
    result.grain = meaning->type == Type::Date ? rules::kSecondsPerDay
                                               : Number::decimal(1, sqlite()      ? 3
                                                                    : microsoft() ? 7
                                                                                  : 6);
  if (meaning->storage == TypeMeaning::Storage::EitherByValue) {
    result.is_integer =
        meaning->scale == 0 ? rules::truth(true) : compare(Op::Equal, rounded(result, 0).expr, result.expr);
  }
  if (known.is_integer) result.is_integer = known.is_integer;
  return result;
}

Operand Interpreter::translated(const Syntax& syntax) {
  const std::string& name = syntax.text;
  if (syntax.kind == Syntax::Kind::Text) return constant_operand(name, Type::Text);
  if (syntax.kind == Syntax::Kind::Number)
    return converted(constant_operand(name, Type::Text), Type::Number, syntax);
  if (syntax.kind == Syntax::Kind::Name && !find_field(scope_.schema, name)) {
    if (const std::optional<Operand> now = clock_named(syntax)) return *now;
  }
  if (syntax.is_name()) return column(syntax);
  if (syntax.is_call(".")) return column(attribute_name(syntax));
  if (name == "NULL") return constant_operand({}, Type::Null, true);
  if (name == "TRUE" || name == "FALSE") return constant_operand(name == "TRUE", Type::Boolean);
  if (const std::optional<Op> op = operator_spelt(name, Op::Add, Op::Divide)) return arithmetic(*op, syntax);
  if (const Expr condition = logic(syntax)) return {condition};
  return name == "CASE" || name == "CASE OF" ? branches(syntax) : function(syntax);
}

/// Null unless the call is one of the operators that give a truth value.
Expr Interpreter::logic(const Syntax& call) {
  const std::string& name = call.text;
  if (call.args.empty()) return nullptr;
  const Syntax& first = call.args[0];
  if (name == "AND" || name == "OR") {
    const std::size_t depth = reached_.size();
    std::vector<Expr> parts;
    for (const Syntax& arg : call.args) {
      const Expr& part = parts.emplace_back(as(arg, Type::Boolean).expr);
      reached_.push_back(name == "AND" ? not_false(part) : not_true(part));
    }
    reached_.resize(depth);
    return name == "AND" ? rules::all_of(parts) : rules::any_of(parts);
  }
  if (name == "XOR")
    return compare(Op::NotEqual, as(first, Type::Boolean).expr, as(call.args.back(), Type::Boolean).expr);
  if (name == "NOT") return negate(as(first, Type::Boolean).expr);
  if (name == "IS TRUE" || name == "IS FALSE")
    return make(name == "IS TRUE" ? Op::IsTrue : Op::IsFalse, Type::Boolean, {as(first, Type::Boolean).expr});
  if (name == "IS NULL") {
    return rules::missing(first.kind == Syntax::Kind::Name ||
                                  (first.kind == Syntax::Kind::QuotedName && !sqlite())
                              ? field_ref(scope_.schema, field_of(first))
                              : operand(first).expr);
  }
  if (name == "IS") {
    const std::vector<Operand> sides = operands(call);
    return rules::any_of({negate(not_true(compared(Op::Equal, sides, call))),
                          rules::all_of({rules::missing(sides[0].expr), rules::missing(sides[1].expr)})});
  }
  if (name == "=" && first.is_call("TYPEOF") && first.args.size() == 1 && call.args[1].is_text("real") &&
      is_constant(operand(first.args[0]).is_integer, true)) {
    return rules::truth(false);
  }
  if (const std::optional<Op> op = operator_spelt(name, Op::Equal, Op::Between))
    return compared(*op, compared_operands(call), call);
  if ((name == "ANY" || name == "ALL") && call.args.size() == 2) return quantified(call);
  return pattern_test(call);
}

Operand Interpreter::branches(const Syntax& call) {
  const std::size_t first = call.text == "CASE" ? 0 : 1;
  if (call.args.size() < first + 3 || (call.args.size() - first) % 2 == 0) return function(call);
  const std::optional<Operand> subject = first == 0 ? std::nullopt : std::optional(operand(call.args[0]));
  const std::size_t depth = reached_.size();
  std::vector<Expr> conditions;
  std::vector<Operand> results;
  for (std::size_t i = first; i + 1 < call.args.size(); i += 2) {
    const Syntax& when = call.args[i];
    conditions.push_back(subject ? compared(Op::Equal, {*subject, operand(when)}, when)
                                 : as(when, Type::Boolean).expr);
    reached_.push_back(conditions.back());
    results.push_back(operand(call.args[i + 1]));
    reached_.back() = not_true(conditions.back());
  }
  results.push_back(operand(call.args.back()));
  reached_.resize(depth);
  return chosen(conditions, unified(std::move(results), call));
}

Operand Interpreter::arithmetic(Op op, const Syntax& call) {
  if (call.args.size() != 2) return function(call);
  std::vector<Operand> sides = operands(call);
  if (microsoft() && op == Op::Add && sides[0].type() == Type::Text && sides[1].type() == Type::Text)
    return joined(sides);
  for (std::size_t i = 0; i < 2; ++i) {
    const Type other = sides[1 - i].type();
    // MySQL takes a date for the number 20240131, unless an INTERVAL is added to it.
    const bool takes_numbers = sqlite() || (mysql() && !is_span(other) && !is_span(sides[i].type()));
    if (takes_numbers || sides[i].type() == Type::Boolean) {
      sides[i] = converted(sides[i], Type::Number, call);
    } else if (microsoft() && i == 1 && other == Type::Timestamp) {
      sides[i] = span_of(converted(sides[i], Type::Number, call), "day", call);
    } else if (is_quoted_text(sides[i]) && is_span(other) && mysql()) {
      sides[i] = converted(sides[i], Type::Timestamp, call);
    } else if (is_quoted_text(sides[i])) {
      const bool is_length = is_time(other) && !read_as(sides[i].expr, other);
      sides[i] = converted(sides[i], is_length ? Type::Interval : other, call);
    }
  }
  if (op != Op::Divide) return checked(op, sides[0], sides[1]);
  Operand exact = quotient(sides[0], sides[1]);
  if (mysql()) return exact;
  const Expr cuts = rules::all_of({sides[0].is_integer, sides[1].is_integer});
  // SQLite settles a type for each row, and the others for the whole expression.
  if (!sqlite() && !is_constant(cuts, true)) return exact;
  Operand result = chosen({cuts}, {truncated(exact), exact});
  result.is_integer = cuts;
  return result;
}

/// To MySQL, a whole result that is below zero is an error if an operand is unsigned.
Operand Interpreter::checked(Op op, const Operand& left, const Operand& right) {
  Operand result = calculated(op, left, right);
  result.is_unsigned = (left.is_unsigned || right.is_unsigned) && is_constant(result.is_integer, true);
  const auto may_be_negative = [](const Operand& side) {
    const auto* constant = std::get_if<Number>(&side.expr->value);
    return !side.is_unsigned && (constant == nullptr || *constant < 0);
  };
  if (result.is_unsigned && (op == Op::Subtract || may_be_negative(left) || may_be_negative(right)))
    fail_where({compare(Op::Less, result.expr, rules::number(0))});
  return result;
}

Operand Interpreter::quotient(const Operand& dividend, const Operand& divisor) {
  const Expr& by = divisor.expr;
  const bool is_nullif_zero = by->op == Op::Case && by->args.size() == 3 && by->args[1]->type == Type::Null &&
                              same(by->args[0], compare(Op::Equal, by->args[2], rules::number(0)));
  if (!sqlite() && !is_nullif_zero && by->type == Type::Number)
    fail_where({compare(Op::Equal, by, rules::number(0)), rules::present(dividend.expr)});
  return calculated(Op::Divide, dividend, is_nullif_zero ? Operand{by->args[2]} : divisor);
}

}  // namespace satbo::sql
