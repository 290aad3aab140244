#include "sql/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rules/build.hpp"
#include "rules/operators.hpp"

namespace satbo::sql {

using rules::Number;
using rules::Op;

namespace {

bool any_wide(const std::vector<Units>& operands) {
  return std::ranges::any_of(operands, &Units::wide);
}

constexpr double kDecimal128Bound = 1e38;

/// ClickHouse: the same units, or a decimal overflow where `estimate`, a Float64, is past the limit.
Units guarded(const Units& units, const std::string& estimate, double limit) {
  return {{fmt::format("{} + toDecimal32(toDecimal64(ifNull(abs({}) > {}, 0), 0) * 10000000000, 0)",
                       units.sql.within(Binding::Sum), estimate, limit),
           Binding::Sum},
          limit,
          true};
}

}  // namespace

Number common_measure(const Number& left, const Number& right) {
  if (left == 0 || right == 0) return (left + right).abs();
  return left.abs() / (left / right).abs().numerator();
}

bool Arithmetic::is_exact(const Number& value) const {
  return dialect_ == Dialect::PostgreSQL ? value.scale().has_value() : value.is_whole();
}

Units Arithmetic::constant(const Number& value) const {
  const double size = value.abs().to_double();
  const std::string digits = value.to_string();
  if (dialect_ == Dialect::ClickHouse && size >= kInt64Bound)
    return {fmt::format("toDecimal128('{}', 0)", digits), size, true};
  // ClickHouse would make this a UInt64, which has no type in common with an Int64.
  if (dialect_ == Dialect::ClickHouse && size >= 0x1p31) return {fmt::format("toInt64({})", digits), size};
  return {digits, size, dialect_ == Dialect::SQLite && size >= kInt64Bound};
}

Quantity Arithmetic::null() const {
  if (dialect_ == Dialect::SQLite) return {.top = Units{{"NULL"}, 0}};
  const char* type = dialect_ == Dialect::PostgreSQL ? "numeric" : "Nullable(Int64)";
  return {.top = Units{fmt::format("CAST(NULL AS {})", type), 0}};
}

Number Arithmetic::common_unit(const std::vector<Quantity>& values) const {
  Number unit = 0;
  bool decimals = dialect_ == Dialect::PostgreSQL;
  for (const Quantity& value : values) decimals = decimals && is_exact(value.factor);
  if (decimals) return 1;
  for (const Quantity& value : values) unit = common_measure(unit, value.factor);
  return unit == 0 ? 1 : unit;
}

Units Arithmetic::widened(Units units) const {
  if (!units.wide) units.sql = fmt::format("toDecimal128({}, 0)", units.sql.text);
  units.wide = true;
  return units;
}

Units Arithmetic::combine(Units left, char sign, Units right) const {
  const auto bound = [&] { return sign == '*' ? left.bound * right.bound : left.bound + right.bound; };
  const bool wide = dialect_ != Dialect::PostgreSQL && (left.wide || right.wide || bound() >= kInt64Bound);
  // Int64 wraps silently, and in recent versions so do decimals.
  const bool may_wrap = wide && dialect_ == Dialect::ClickHouse;
  const double room = has_decimal256_ ? 1e76 : kDecimal128Bound;
  if (may_wrap) {
    left = widened(left);
    right = widened(right);
    if (has_decimal256_ && bound() >= kDecimal128Bound)
      left.sql = fmt::format("toDecimal256({}, 0)", left.sql.text);
    // A guard repeats its operand, so this one leaves room for a hundred more terms.
    while (sign != '*' && bound() > room) {
      Units& larger = left.bound > right.bound ? left : right;
      larger = guarded(larger, fmt::format("toFloat64({})", larger.sql.text), room / 100);
    }
  }
  const Binding binding = sign == '*' ? Binding::Product : Binding::Sum;
  const std::string second = right.sql.within(sign == '*' ? Binding::Term : Binding::Product);
  Units result{{fmt::format("{} {} {}", left.sql.within(binding), sign, second), binding}, bound(), wide};
  if (!may_wrap || result.bound <= room) return result;
  return guarded(result, fmt::format("toFloat64({}) * toFloat64({})", left.sql.text, right.sql.text), room);
}

Units Arithmetic::scaled(const std::optional<Units>& units, const Number& multiplier) const {
  if (!units) return constant(multiplier);
  return multiplier == 1 ? *units : combine(*units, '*', constant(multiplier));
}

std::optional<Units> Arithmetic::product(const std::optional<Units>& left,
                                         const std::optional<Units>& right) const {
  if (left && right) return combine(*left, '*', *right);
  return left ? left : right;
}

Fragment Arithmetic::checked(const Units& units) const {
  if (dialect_ != Dialect::SQLite || !units.wide) return units.sql;
  return fmt::format("CASE WHEN typeof({0}) = 'real' THEN {1} ELSE {0} END", units.sql.text, kSqliteOverflow);
}

std::vector<Fragment> Arithmetic::aligned(const std::vector<Units>& operands) const {
  const bool widen = dialect_ == Dialect::ClickHouse && any_wide(operands);
  std::vector<Fragment> result;
  result.reserve(operands.size());
  for (const Units& operand : operands) result.push_back(widen ? widened(operand).sql : operand.sql);
  return result;
}

Units Arithmetic::either(const Fragment& sql, const std::vector<Units>& branches) const {
  Units result{sql, std::ranges::max(branches, {}, &Units::bound).bound, any_wide(branches)};
  if (dialect_ == Dialect::ClickHouse && !result.wide) result.sql = fmt::format("toInt64({})", sql.text);
  if (dialect_ == Dialect::PostgreSQL && sql.text.starts_with("CASE"))
    result.sql = fmt::format("CAST({} AS numeric)", sql.text);
  return result;
}

Quantity Arithmetic::add(const Quantity& left, const Quantity& right) const {
  if (!left.top && !right.top) return {left.factor + right.factor};
  const Number unit = common_unit({left, right});
  const Units first = scaled(product(left.top, right.bottom), left.factor / unit);
  const Units second = scaled(product(right.top, left.bottom), right.factor.abs() / unit);
  return {unit, combine(first, right.factor < 0 ? '-' : '+', second), product(left.bottom, right.bottom)};
}

Quantity Arithmetic::multiply(const Quantity& left, const Quantity& right) const {
  return {left.factor * right.factor, product(left.top, right.top), product(left.bottom, right.bottom)};
}

Quantity Arithmetic::divide(const Quantity& left, const Quantity& right) const {
  if (right.factor == 0) return null();
  if (!right.top) return multiply(left, {1 / right.factor});
  const Quantity divisor{.top = right.top};
  const Quantity sign =
      choose({compare(divisor, Op::Greater, {0}), compare(divisor, Op::Less, {0})}, {{1}, {-1}});
  return multiply(left, {1 / right.factor, product(right.bottom, sign.top), absolute(divisor).top});
}

Quantity Arithmetic::absolute(Quantity value) const {
  value.factor = value.factor.abs();
  if (!value.top) return value;
  const bool widen = dialect_ == Dialect::ClickHouse && value.top->bound >= kInt64Bound;
  const Units top = widen ? widened(*value.top) : *value.top;
  value.top = either(fmt::format("abs({})", top.sql.text), {top});
  return value;
}

/// Rounds towards zero.
Units Arithmetic::quotient(const Units& dividend, const Units& divisor) const {
  const std::vector<Fragment> parts = aligned({dividend, divisor});
  const bool wide = dividend.wide || divisor.wide;
  if (dialect_ == Dialect::PostgreSQL) return {"div(" + comma_list(parts) + ")"};
  if (dialect_ == Dialect::SQLite) {
    return {{parts[0].within(Binding::Product) + " / " + parts[1].within(Binding::Term), Binding::Product},
            dividend.bound,
            wide};
  }
  // ClickHouse works out rows that are NULL too, and there a divisor may be zero.
  if (!wide) return {"toInt64(intDivOrZero(" + comma_list(parts) + "))", dividend.bound};
  return {fmt::format("divide({0}, assumeNotNull(if(ifNull({1} > 0, 0), {1}, toDecimal128(1, 0))))",
                      parts[0].text, parts[1].text),
          dividend.bound, true};
}

Quantity Arithmetic::round(const Quantity& value, int digits) const {
  if (!value.top) return {value.factor.round(digits)};
  if (dialect_ == Dialect::PostgreSQL && !value.bottom && is_exact(value.factor)) {
    return {.top = Units{fmt::format("round({}, {})", scaled(value.top, value.factor).sql.text, digits)}};
  }
  const Number unit = Number::decimal(1, digits);
  const Number ratio = value.factor / unit;
  if (dialect_ != Dialect::PostgreSQL && !value.bottom && ratio.is_whole()) return value;
  // With quotients cut towards zero, round(q) = cut(2q) - cut(q).
  const Units divisor = scaled(value.bottom, ratio.denominator());
  const Units dividend = scaled(value.top, ratio.numerator());
  const Units once = quotient(dividend, divisor);
  Units result = combine(quotient(scaled(dividend, 2), divisor), '-', once);
  result.bound = once.bound / (value.bottom ? 1 : divisor.bound) + 1;
  return {unit, result};
}

Quantity Arithmetic::cut(const Quantity& value) const {
  if (!value.top) return {value.factor < 0 ? value.factor.ceil() : value.factor.floor()};
  if (dialect_ != Dialect::PostgreSQL && !value.bottom && value.factor.is_whole()) return value;
  const Units divisor = scaled(value.bottom, value.factor.denominator());
  Units result = quotient(scaled(value.top, value.factor.numerator()), divisor);
  result.bound = std::min(result.bound, result.bound / (value.bottom ? 1 : divisor.bound) + 1);
  return {1, result};
}

Quantity Arithmetic::floor(const Quantity& value) const {
  if (!value.top) return {value.factor.floor()};
  if (!value.bottom && is_exact(value.factor)) {
    if (dialect_ != Dialect::PostgreSQL) return value;
    return {.top = Units{fmt::format("floor({})", scaled(value.top, value.factor).sql.text)}};
  }
  const Quantity whole = cut(value);
  Fragment overshoots = compare(whole, Op::Greater, value);
  if (dialect_ == Dialect::ClickHouse) overshoots = fmt::format("ifNull({}, 0)", overshoots.text);
  return add(whole, choose({overshoots}, {{-1}, {0}}));
}

Quantity Arithmetic::remainder(const Quantity& dividend, const Quantity& divisor) const {
  return add(dividend, multiply(multiply(cut(divide(dividend, divisor)), divisor), {-1}));
}

Quantity Arithmetic::choose(const std::vector<Fragment>& conditions,
                            const std::vector<Quantity>& results) const {
  const Number unit = common_unit(results);
  std::vector<Units> tops;
  std::vector<Units> bottoms;
  for (const Quantity& result : results) {
    tops.push_back(scaled(result.top, result.factor / unit));
    bottoms.push_back(scaled(result.bottom, 1));
  }
  Quantity chosen{unit, either(choice(conditions, aligned(tops)), tops)};
  if (std::ranges::any_of(results, [](const Quantity& result) { return result.bottom.has_value(); })) {
    chosen.bottom = either(choice(conditions, aligned(bottoms)), bottoms);
  }
  return chosen;
}

Quantity Arithmetic::coalesce(const std::vector<Quantity>& values) const {
  const Number unit = common_unit(values);
  std::vector<Units> tops;
  std::vector<Fragment> present;
  bool fractions = false;
  for (const Quantity& value : values) {
    tops.push_back(scaled(value.top, value.factor / unit));
    present.push_back(test(tops.back().sql, "IS NOT", {"NULL"}));
    fractions = fractions || value.bottom;
  }
  present.pop_back();
  if (fractions) return choose(present, values);
  return {unit, either("coalesce(" + comma_list(aligned(tops)) + ")", tops)};
}

Fragment Arithmetic::compare(const Quantity& left, Op op, const Quantity& right) const {
  if (!left.top && right.top) return compare(right, rules::mirrored(op), left);
  const auto written = [&](const Units& first, Op sign, const Units& second) {
    // A constant too large for an integer is a real, but one that compares rightly.
    if (dialect_ == Dialect::SQLite)
      return test(checked(first), spelling_of(sign), right.top || left.bottom ? checked(second) : second.sql);
    const std::vector<Fragment> sides = aligned({first, second});
    return test(sides[0], spelling_of(sign), sides[1]);
  };
  if (left.top && !left.bottom && !right.top && left.factor != 0) {
    // Against a constant nothing need be multiplied, so nothing can overflow.
    const Number limit = right.factor / left.factor;
    const Op sign = left.factor < 0 ? rules::mirrored(op) : op;
    if (is_exact(limit)) return written(*left.top, sign, constant(limit));
    if (dialect_ != Dialect::PostgreSQL && sign != Op::Equal && sign != Op::NotEqual) {
      const bool below = sign == Op::Less || sign == Op::LessEqual;
      return written(*left.top, below ? Op::LessEqual : Op::Greater, constant(limit.floor()));
    }
  }
  const Number unit = common_unit({left, right});
  return written(scaled(product(left.top, right.bottom), left.factor / unit), op,
                 scaled(product(right.top, left.bottom), right.factor / unit));
}

std::optional<Units> Arithmetic::count_in(const Quantity& value, const Number& unit) const {
  if (value.bottom || !is_exact(value.factor / unit)) return std::nullopt;
  return scaled(value.top, value.factor / unit);
}

}  // namespace satbo::sql
