// Where the SQL for each operator comes from.
#include <fmt/core.h>

#include <stdexcept>

#include "rules/build.hpp"
#include "rules/operators.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

std::variant<Fragment, Quantity> Translator::translate(const Expr& expr) const {
  const rules::Node& node = *expr;
  const bool clickhouse = dialect() == Dialect::ClickHouse;
  const auto arg = [&](std::size_t i) { return quantity(node.args[i]); };
  const auto text = [&](std::size_t i) { return plain(node.args[i], Type::Text); };
  const auto from_two_valued = [&] { return choice({when(expr), when(negate(expr))}, {{"1"}, {"0"}}); };
  switch (node.op) {
    case Op::Literal:
      if (const auto* number = std::get_if<rules::Number>(&node.value)) return Quantity{*number};
      if (const auto* words = std::get_if<std::string>(&node.value)) return quote_text(dialect(), *words);
      if (dialect() == Dialect::PostgreSQL) return Fragment(is_constant(expr, true) ? "TRUE" : "FALSE");
      return Fragment(is_constant(expr, true) ? "1" : "0");
    case Op::Field:
      if (is_ordered(node.type)) return target_.columns[node.field].amount;
      return target_.columns[node.field].value;
    case Op::Now: return clock();
    case Op::Today: return period_start(rules::DatePart::Day, clock());
    case Op::Not: return negated(plain(node.args[0], Type::Boolean));
    case Op::And:
    case Op::Or: return clickhouse ? from_two_valued() : connective(node, false);
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return comparison(node);
    case Op::In:
    case Op::InList: return clickhouse ? from_two_valued() : membership(expr);
    case Op::Between: return plain(spelt_out(node), Type::Boolean);
    case Op::Like: return like(expr);
    case Op::Matches: return matches(expr);
    case Op::IsNull: return null_test(node);
    case Op::IsTrue:
    case Op::IsFalse: return truth_test(node);
    case Op::Add:
    case Op::Subtract: return sum(node);
    case Op::Multiply: return arithmetic_.multiply(arg(0), arg(1));
    case Op::Divide: return arithmetic_.divide(arg(0), arg(1));
    case Op::Remainder: return arithmetic_.remainder(arg(0), arg(1));
    case Op::Negate: return arithmetic_.multiply(arg(0), {-1});
    case Op::Abs: return arithmetic_.absolute(arg(0));
    case Op::Round: return arithmetic_.round(arg(0), whole_operand(node, 1));
    case Op::Floor: return arithmetic_.floor(arg(0));
    case Op::Ceil: return arithmetic_.multiply(arithmetic_.floor(arithmetic_.multiply(arg(0), {-1})), {-1});
    case Op::Case:
    case Op::Coalesce: return selection(node);
    case Op::Extract: return date_part(date_part_of(node), arg(1));
    case Op::DateTrunc: return period_start(date_part_of(node), arg(1));
    case Op::AtTimeZone: return in_zone(expr);
    case Op::Length: return length(node.args[0]);
    case Op::Lower: return fmt::format("lower({})", bytewise(text(0)).text);
    case Op::Upper: return fmt::format("upper({})", bytewise(text(0)).text);
    case Op::Concat:
      return fmt::format(fmt::runtime(clickhouse ? "concat({}, {})" : "({} || {})"), text(0).text,
                         text(1).text);
    case Op::Substring:
    case Op::Left:
    case Op::Right: return text_part(expr);
    case Op::Trim:
    case Op::LeftTrim:
    case Op::RightTrim: return trimming(expr);
    case Op::Replace:
      return fmt::format("{}({})", clickhouse ? "replaceAll" : "replace",
                         comma_list({text(0), text(1), text(2)}));
    case Op::ToInteger: return integer_in(node.args[0]);
    case Op::LuhnValid: return luhn(node.args[0]);
    case Op::IbanValid: return iban(expr);
    case Op::Derived:
    case Op::Window:
    case Op::Least:
    case Op::Greatest: break;
  }
  throw std::logic_error("an expression was not simplified");
}

}  // namespace satbo::sql
