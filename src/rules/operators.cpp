#include "rules/operators.hpp"

#include "rules/build.hpp"
#include "rules/limits.hpp"

namespace satbo::rules {
namespace {

constexpr auto kOperators = [] {
  using enum Typing;
  constexpr Type any = Type::Null, truth = Type::Boolean, number = Type::Number, text = Type::Text;
  constexpr Type date = Type::Date, time = Type::Timestamp;
  constexpr Level test = Level::Test, term = Level::Term;
  // Each operand of LEAST is compared with each other one.
  constexpr std::size_t kMostExtremes = 32;
  return std::to_array<Operator>({
      {Op::Literal, "", term, Own},
      {Op::Field, "", term, Own},
      {Op::Not, "NOT", Level::Not, Fixed, truth, {truth, truth}},
      {Op::And, "AND", Level::And, Fixed, truth, {truth, truth}},
      {Op::Or, "OR", Level::Or, Fixed, truth, {truth, truth}},
      {Op::Equal, "=", test, Compared},
      {Op::NotEqual, "<>", test, Compared},
      {Op::Less, "<", test, Compared},
      {Op::LessEqual, "<=", test, Compared},
      {Op::Greater, ">", test, Compared},
      {Op::GreaterEqual, ">=", test, Compared},
      {Op::In, "IN", test, Compared},
      {Op::Between, "BETWEEN", test, Compared},
      {Op::Like, "LIKE", test, Fixed, truth, {text, text}},
      {Op::IsNull, "NULL", test, Fixed, truth, {any}},
      {Op::IsTrue, "TRUE", test, Fixed, truth, {truth}},
      {Op::IsFalse, "FALSE", test, Fixed, truth, {truth}},
      {Op::Add, "+", Level::Sum, Arithmetic},
      {Op::Subtract, "-", Level::Sum, Arithmetic},
      {Op::Multiply, "*", Level::Product, Arithmetic},
      {Op::Divide, "/", Level::Product, Arithmetic},
      {Op::Negate, "-", Level::Sign, Signed},
      {Op::Case, "CASE", term, Chosen},
      {Op::Abs, "ABS", term, Signed, any, {}, 1, 1},
      {Op::Coalesce, "COALESCE", term, Chosen, any, {}, 1, kMaxListLength},
      {Op::Round, "ROUND", term, Fixed, number, {number, number}, 1, 2, 0},
      {Op::Length, "LENGTH", term, Fixed, number, {text}, 1, 1},
      {Op::Lower, "LOWER", term, Fixed, text, {text}, 1, 1},
      {Op::Upper, "UPPER", term, Fixed, text, {text}, 1, 1},
      {Op::Derived, "", term, Chosen},
      {Op::Now, "NOW", term, Fixed, time},
      {Op::Today, "CURRENT_DATE", term, Fixed, date},
      {Op::InList, "IN", test, Compared},
      {Op::Matches, "~", test, Fixed, truth, {text, text}, 0, 0, 0},
      {Op::Concat, "||", Level::Concat, Fixed, text, {text, text}},
      {Op::Substring, "SUBSTRING", term, Fixed, text, {text, number}, 2, 3, 0, "SUBSTR"},
      {Op::Left, "LEFT", term, Fixed, text, {text, number}, 2, 2, 0},
      {Op::Right, "RIGHT", term, Fixed, text, {text, number}, 2, 2, 0},
      {Op::Trim, "TRIM", term, Fixed, text, {text, text}, 1, 2, 0},
      {Op::LeftTrim, "LTRIM", term, Fixed, text, {text, text}, 1, 2, 0},
      {Op::RightTrim, "RTRIM", term, Fixed, text, {text, text}, 1, 2, 0},
      {Op::Replace, "REPLACE", term, Fixed, text, {text, text}, 3, 3, 0},
      {Op::ToInteger, "TO_INTEGER", term, Fixed, number, {text}, 1, 1},
      {Op::LuhnValid, "LUHN_VALID", term, Fixed, truth, {text}, 1, 1},
      {Op::IbanValid, "IBAN_VALID", term, Fixed, truth, {text}, 1, 1},
      {Op::Remainder, "%", Level::Product, Fixed, number, {number, number}, 2, 2, {}, "MOD"},
      {Op::Floor, "FLOOR", term, Fixed, number, {number}, 1, 1},
      {Op::Ceil, "CEIL", term, Fixed, number, {number}, 1, 1, {}, "CEILING"},
      {Op::Least, "LEAST", term, Chosen, any, {}, 2, kMostExtremes},
      {Op::Greatest, "GREATEST", term, Chosen, any, {}, 2, kMostExtremes},
      {Op::Extract, "EXTRACT", term, Fixed, number, {text, date}, 2, 2, 1},
      {Op::DateTrunc, "DATE_TRUNC", term, Fixed, date, {text, date}, 2, 2, 1},
      {Op::AtTimeZone, "AT TIME ZONE", Level::Zone, Fixed, time, {time, text}, 0, 0, 0},
      {Op::Window, "OVER", term, Own},
  });
}();

static_assert(
    [] {
      for (std::size_t i = 0; i < kOperators.size(); ++i) {
        if (kOperators[i].op != static_cast<Op>(i)) return false;
      }
      return kOperators.back().op == Op::Window;
    }(),
    "the table has a row for each Op, in order");

}  // namespace

std::span<const Operator> all_operators() {
  return kOperators;
}

const Operator& operator_of(Op op) {
  return kOperators.at(static_cast<std::size_t>(op));
}

Expr as_function(const Node& node) {
  Node function = node;
  function.negated = false;
  std::size_t fields = 0;
  for (Expr& arg : function.args) {
    if (arg->op == Op::Literal) continue;
    arg = make({.op = Op::Field, .type = arg->type, .name = "x" + std::to_string(fields), .field = fields});
    ++fields;
  }
  return make(std::move(function));
}

Expr as_case(const Node& extreme) {
  const std::vector<Expr>& values = extreme.args;
  const Op wins = extreme.op == Op::Least ? Op::LessEqual : Op::GreaterEqual;
  std::vector<Expr> args;
  for (std::size_t i = 0; i + 1 < values.size(); ++i) {
    std::vector<Expr> tests{present(values[i])};
    for (std::size_t other = i + 1; other < values.size(); ++other)
      tests.push_back(not_false(compare(wins, values[i], values[other])));
    args.insert(args.end(), {all_of(tests), values[i]});
  }
  args.push_back(values.back());
  return make(Op::Case, extreme.type, std::move(args));
}

}  // namespace satbo::rules
