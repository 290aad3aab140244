// Numbers, and dates, timestamps and intervals as numbers of seconds.
#include <fmt/core.h>

#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Node;
using rules::Number;
using rules::Op;
using rules::Type;

Quantity Translator::amount(const Expr& expr) const {
  return quantity(simplified(expr));
}

Quantity Translator::quantity(const Expr& expr) const {
  if (expr->type == Type::Null) return arithmetic_.null();
  return std::get<Quantity>(translate(expr));
}

Quantity Translator::sum(const Node& node) const {
  const Number sign = node.op == Op::Add ? 1 : -1;
  if (node.args[1]->type == Type::Months) {
    return months_on(node.args[0], std::get<Number>(node.args[1]->value) * sign);
  }
  Quantity left = quantity(node.args[0]);
  Quantity right = quantity(node.args[1]);
  left.factor = left.factor * seconds_per_unit(node, 0);
  right.factor = right.factor * seconds_per_unit(node, 1) * sign;
  Quantity result = arithmetic_.add(left, right);
  const bool in_days = node.type == Type::Number && node.args[0]->type == Type::Date;
  if (in_days) result.factor = result.factor / rules::kSecondsPerDay;
  return result;
}

Quantity Translator::length(const Expr& text) const {
  const char* form = "length({})";
  if (dialect() == Dialect::ClickHouse) form = "toInt64(lengthUTF8({}))";
  if (dialect() == Dialect::PostgreSQL) {
    form = target_.encoding == TextEncoding::Bytes
               ? "CAST(length(convert_to({}, 'SQL_ASCII'), 'UTF8') AS numeric)"
               : "CAST(length({}) AS numeric)";
  }
  return {.top = Units{fmt::format(fmt::runtime(form), plain(text, Type::Text).text), 0x1p31}};
}

Quantity Translator::months_on(const Expr& start, const Number& months) const {
  const auto count = static_cast<long>(months.numerator());
  const auto counted_in = [&](int digits) {
    const std::optional<Units> units = arithmetic_.count_in(quantity(start), Number::decimal(1, digits));
    if (!units) refuse(start, "it is too fine a time to add months to");
    return *units;
  };
  std::string moment = start->op == Op::Field ? target_.columns[start->field].moment : "";
  if (dialect() == Dialect::PostgreSQL) {
    if (moment.empty()) {
      moment = fmt::format("TIMESTAMP '1970-01-01 00:00:00' + CAST({} || ' seconds' AS interval)",
                           counted_in(0).sql.text);
    }
    const std::string moved = fmt::format("{} + INTERVAL '{} months'", moment, count);
    return time_column(dialect(), moved, Type::Timestamp, 6).amount;
  }
  if (dialect() == Dialect::SQLite) {
    if (moment.empty())
      moment = arithmetic_.checked(counted_in(3)).within(Binding::Product) + " / 86400000.0 + 2440587.5";
    // SQLite lets 31 January run over into March, so the same time on the month's last day caps it.
    const std::string moved = fmt::format(
        "min(julianday({0}, '{1:+} months'), "
        "julianday({0}, 'start of month', '{2:+} months', '-1 day', strftime('%H:%M:%f', {0})))",
        moment, count, count + 1);
    const Quantity result = time_column(dialect(), moved, Type::Timestamp, 3).amount;
    // Its calendar ends with the year 9999, in NULL.
    const Units past_the_end{fmt::format("CASE WHEN {} IS NOT NULL THEN {} END", moment, kSqliteOverflow), 0};
    return arithmetic_.coalesce({result, {result.factor, past_the_end}});
  }
  // A DateTime wraps silently outside the years 1970 to 2105.
  constexpr long kLastSecond = 4'291'747'199;
  const long reach = count * 31 * rules::kSecondsPerDay;
  const std::string seconds = fmt::format("toInt64({})", counted_in(0).sql.text);
  return {.top = Units{fmt::format("(toInt64(addMonths(toDateTime({0}, 'UTC'), {1})) + "
                                   "throwIf(ifNull({0} < {2} OR {0} > {3}, 0)))",
                                   seconds, count, std::max(-reach, 0L), kLastSecond - std::max(reach, 0L)),
                       kSecondsBound}};
}

}  // namespace satbo::sql
