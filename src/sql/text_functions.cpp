// Parts of text, trimming, digits and check digits. A constraint may hold no subquery, so each is one
// expression.
#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/operators.hpp"
#include "rules/printer.hpp"
#include "rules/regex.hpp"
#include "rules/text_functions.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

Expr match_with(const Expr& text, std::string pattern) {
  return make(Op::Matches, Type::Boolean, {text, rules::literal(std::move(pattern), Type::Text)});
}

/// ClickHouse: adds up a term in satbo_digit and satbo_place, which counts from the text's end.
std::string sum_over_digits(const std::string& text, const std::string& term) {
  return fmt::format("arraySum((satbo_digit, satbo_place) -> {0}, {1}, arrayEnumerate({1}))", term,
                     fmt::format("extractAll(reverse({}), '[0-9]')", text));
}

}  // namespace

Fragment Translator::applied(const Expr& expr, const Fragment& operand) const {
  if (!target_.is_own_session) refuse(expr, "it has no such function");
  return fmt::format("{}({}, {})", kSqliteApply, quote_text(dialect(), print(as_function(*expr))),
                     operand.text);
}

Fragment Translator::text_part(const Expr& expr) const {
  // ClickHouse 18 wants a count even for the rest of a text.
  constexpr int kAllTheRest = 1'000'000'000;
  if (target_.encoding == TextEncoding::Bytes) refuse(expr, "the database counts bytes, not characters");
  const std::string text = plain(expr->args[0], Type::Text).text;
  const bool is_substring = expr->op == Op::Substring;
  const int start = is_substring ? whole_operand(*expr, 1) : 1;
  const int count = whole_operand(*expr, is_substring ? 2 : 1, kAllTheRest);
  if (dialect() == Dialect::ClickHouse) {
    if (expr->op == Op::Right)
      return fmt::format("reverseUTF8(substringUTF8(reverseUTF8({}), 1, {}))", text, count);
    return fmt::format("substringUTF8({}, {}, {})", text, start, count);
  }
  if (expr->op == Op::Right)
    return dialect() == Dialect::SQLite ? fmt::format("substr({}, -{})", text, count)
                                        : fmt::format("right({}, {})", text, count);
  return count == kAllTheRest ? fmt::format("substr({}, {})", text, start)
                              : fmt::format("substr({}, {}, {})", text, start, count);
}

Fragment Translator::trimming(const Expr& expr) const {
  std::string text = plain(expr->args[0], Type::Text).text;
  const std::string_view characters = trimmed_characters(*expr);
  if (target_.encoding == TextEncoding::Bytes && character_count(characters) < characters.size())
    refuse(expr, "the database counts bytes, not characters");
  if (dialect() != Dialect::ClickHouse) {
    const bool is_btrim = expr->op == Op::Trim && dialect() == Dialect::PostgreSQL;
    return fmt::format("{}({}, {})", is_btrim ? "btrim" : to_lower(spelling_of(expr->op)), text,
                       quote_text(dialect(), characters));
  }
  std::string run = "[";
  for (const rules::Pattern& one : rules::Pattern::exactly(characters).parts)
    run += fmt::format("\\x{{{:x}}}", static_cast<unsigned>(one.ranges[0].first));
  run += "]+";
  if (expr->op != Op::RightTrim)
    text = fmt::format("replaceRegexpOne({}, {}, '')", text, quote_text(dialect(), "^" + run));
  if (expr->op != Op::LeftTrim)
    text = fmt::format("replaceRegexpOne({}, {}, '')", text, quote_text(dialect(), run + "$"));
  return text;
}

/// NULL where the text is.
Fragment Translator::is_digits(const Expr& text, int fewest, int most) const {
  return matches(match_with(text, fmt::format("^[0-9]{{{},{}}}$", fewest, most)));
}

Quantity Translator::integer_in(const Expr& text) const {
  constexpr double kLargestInteger = 1e18;
  const std::string digits = plain(text, Type::Text).text;
  const Fragment valid = is_digits(text, 1, rules::kMostIntegerDigits);
  if (dialect() == Dialect::ClickHouse) {
    // ClickHouse 18 reads no digit after a leading zero.
    const std::string value =
        fmt::format("toInt64OrZero(replaceRegexpOne(ifNull({}, ''), '^0+', ''))", digits);
    return {.top = Units{fmt::format("toInt64(if(ifNull({}, 0), {}, NULL))", valid.text, value),
                         kLargestInteger}};
  }
  const char* type = dialect() == Dialect::SQLite ? "INTEGER" : "numeric";
  return {.top = Units{fmt::format("CAST({} AS {})", choice({valid}, {digits}).text, type), kLargestInteger}};
}

Fragment Translator::luhn(const Expr& text) const {
  const std::string digits = plain(text, Type::Text).text;
  const Fragment valid = is_digits(text, 2, rules::kMostLuhnDigits);
  if (dialect() == Dialect::ClickHouse) {
    const std::string sum = sum_over_digits("ifNull(" + digits + ", '')",
                                            "if(satbo_place % 2 = 1, toUInt8(satbo_digit), arrayElement([0, "
                                            "2, 4, 6, 8, 1, 3, 5, 7, 9], toUInt8(satbo_digit) + 1))");
    return fmt::format("({} * ({} % 10 = 0) = 1)", valid.text, sum);
  }
  std::vector<Fragment> terms;
  for (int place = 1; place <= rules::kMostLuhnDigits; ++place) {
    // Where a digit stands in one of these is one more than what it adds to the sum. Past the text's start
    // the part is empty, and is found at place 1 as a zero is.
    const char* order = place % 2 == 1 ? "'0123456789'" : "'0516273849'";
    terms.emplace_back(dialect() == Dialect::SQLite
                           ? fmt::format("instr({}, substr({}, -{}, 1))", order, digits, place)
                           : fmt::format("strpos({}, substr(reverse({}), {}, 1))", order, digits, place));
  }
  return fmt::format("({} AND ({} - {}) % 10 = 0)", valid.text,
                     chain(std::move(terms), "+", Binding::Sum).text, rules::kMostLuhnDigits);
}

Fragment Translator::iban(const Expr& expr) const {
  const Fragment text = plain(expr->args[0], Type::Text);
  if (dialect() == Dialect::SQLite) return applied(expr, text);
  const bool clickhouse = dialect() == Dialect::ClickHouse;
  const Fragment valid = matches(match_with(expr->args[0], std::string(rules::kIbanPattern)));
  std::string digits =
      clickhouse ? fmt::format("concat(substring(ifNull({0}, ''), 5, 30), substring(ifNull({0}, ''), 1, 4))",
                               text.text)
                 : fmt::format("substr({0}, 5) || substr({0}, 1, 4)", text.text);
  for (char letter = 'A'; letter <= 'Z'; ++letter)
    digits = fmt::format("{}({}, '{}', '{}')", clickhouse ? "replaceAll" : "replace", digits, letter,
                         letter - 'A' + 10);
  if (!clickhouse)
    return choice({valid, negated(valid)}, {fmt::format("CAST({} AS numeric) % 97 = 1", digits), {"FALSE"}});
  // Each digit counts for its power of ten, modulo 97; those repeat after 96.
  std::vector<Fragment> powers;
  for (int power = 1; powers.size() < 96; power = power * 10 % 97) powers.emplace_back(std::to_string(power));
  const std::string term =
      fmt::format("toUInt8(satbo_digit) * arrayElement([{}], satbo_place)", comma_list(powers));
  return fmt::format("({} * ({} % 97 = 1) = 1)", valid.text, sum_over_digits(digits, term));
}

}  // namespace satbo::sql
