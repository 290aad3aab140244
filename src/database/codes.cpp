// A row's code in a dimension, by bisection.
#include <fmt/core.h>

#include <bit>

#include "base/text.hpp"
#include "database/queries.hpp"
#include "rules/build.hpp"

namespace satbo::database {

using log::Dimension;
using rules::Number;
using rules::Op;
using sql::Fragment;
using sql::Quantity;

namespace {

/// The test that a code of `code` or more passes: at least a point, or above it.
Fragment reaches(const Dimension& dimension, const Quantity& subject, std::size_t code,
                 const sql::Arithmetic& arithmetic) {
  const auto& point = std::get<Number>(dimension.points[code / 2 - 1]);
  return arithmetic.compare(subject, code % 2 == 0 ? Op::GreaterEqual : Op::Greater, {point});
}

Fragment bisection(std::size_t low, std::size_t high,
                   const std::function<Fragment(std::size_t)>& reaches_code) {
  if (low == high) return std::to_string(low);
  const std::size_t middle = (low + high + 1) / 2;
  return sql::choice({reaches_code(middle)},
                     {bisection(middle, high, reaches_code), bisection(low, middle - 1, reaches_code)});
}

/// For a quotient in ClickHouse: the comparisons added up.
Fragment tally(const Dimension& dimension, Quantity subject, const sql::Arithmetic& arithmetic) {
  if (subject.top) subject.top->sql = "assumeNotNull(" + subject.top->sql.text + ")";
  if (subject.bottom) subject.bottom->sql = "assumeNotNull(" + subject.bottom->sql.text + ")";
  std::vector<Fragment> terms{{"1"}};
  for (std::size_t code = Dimension::code_of_point(0); code < dimension.code_count(); ++code) {
    terms.push_back(reaches(dimension, subject, code, arithmetic));
  }
  return chain(std::move(terms), "+", sql::Binding::Sum);
}

/// ClickHouse works out every branch of a CASE, so it bisects by looking up each step's threshold in an
/// array. Nothing if the thresholds aren't whole numbers of a usual size.
std::optional<Fragment> array_search(const Dimension& dimension, const Quantity& subject,
                                     const std::string& prefix) {
  constexpr std::int64_t kLargest = 9'000'000'000'000'000'000;
  if (!subject.top || subject.bottom || subject.factor <= 0 || dimension.points.empty()) return std::nullopt;
  std::vector<std::string> thresholds;
  for (const rules::Value& point : dimension.points) {
    const Number units = std::get<Number>(point) / subject.factor;
    if (units.abs() >= kLargest - 1) return std::nullopt;
    thresholds.insert(thresholds.end(), {units.ceil().to_string(), (units.floor() + 1).to_string()});
  }
  std::string value = "assumeNotNull(" + subject.top->sql.text + ")";
  if (subject.top->wide) {
    value = fmt::format("toInt64(multiIf({0} > {1}, {1}, {0} < -{1}, -{1}, {0}))", value,
                        fmt::format("toDecimal128('{}', 0)", kLargest));
  }
  const std::size_t leaves = std::bit_ceil(thresholds.size() + 1);
  std::string place = fmt::format("2 - (({} AS {}) < {})", value, prefix,
                                  thresholds[std::min(leaves / 2, thresholds.size()) - 1]);
  for (std::size_t step = leaves / 4; step > 0; step /= 2) {
    std::vector<std::string> level;
    for (std::size_t at = step; at < leaves; at += 2 * step)
      level.push_back(thresholds[std::min(at, thresholds.size()) - 1]);
    place = fmt::format("2 * ({0} AS {1}{2}) - ({1} < arrayElement(CAST('[{3}]' AS Array(Int64)), {1}{2}))",
                        place, prefix, step, join(level, ","));
  }
  return fmt::format("least({}, {})", place, dimension.code_count() - 1);
}

Fragment lookup(const Dimension& dimension, const Fragment& subject, const sql::Translator& translator) {
  if (dimension.points.empty()) return {"1"};
  const auto code_if_equal = [&](std::size_t i) {
    return sql::choice({translator.holds(rules::one_of(dimension.subject, {dimension.points[i]}))},
                       {std::to_string(Dimension::code_of_point(i)), {"1"}});
  };
  if (std::optional<Fragment> code = translator.branch_on(dimension.subject, dimension.points, code_if_equal))
    return std::move(*code);
  std::vector<Fragment> points;
  std::vector<Fragment> codes;
  std::string branches;
  for (const rules::Value& point : dimension.points) {
    codes.emplace_back(std::to_string(Dimension::code_of_point(points.size())));
    points.push_back(translator.value(rules::literal(point, dimension.subject->type)));
    branches += fmt::format(" WHEN {} THEN {}", points.back().text, codes.back().text);
  }
  if (translator.dialect() != sql::Dialect::ClickHouse)
    return fmt::format("CASE {}{} ELSE 1 END", subject.text, branches);
  return fmt::format("transform(assumeNotNull({}), [{}], [{}], 1)", subject.text, comma_list(points),
                     comma_list(codes));
}

}  // namespace

Fragment code_of(const Dimension& dimension, const sql::Translator& translator, const std::string& prefix) {
  const bool clickhouse = translator.dialect() == sql::Dialect::ClickHouse;
  if (!clickhouse && dimension.subject->type == rules::Type::Boolean && dimension.points.size() == 2) {
    // The condition may be long, so it is worked out once.
    return fmt::format("CASE {} WHEN FALSE THEN 2 WHEN TRUE THEN 4 ELSE 0 END",
                       translator.value(dimension.subject).within(sql::Binding::Term));
  }
  Fragment code;
  if (is_ordered(dimension.subject->type)) {
    const Quantity subject = translator.amount(dimension.subject);
    if (!clickhouse) {
      // By way of the translator, a plain column is compared as it is stored.
      code = bisection(Dimension::kOther, dimension.code_count() - 1, [&](std::size_t least) {
        return translator.holds(compare(least % 2 == 0 ? Op::GreaterEqual : Op::Greater, dimension.subject,
                                        dimension.points[least / 2 - 1]));
      });
    } else if (const std::optional<Fragment> search = array_search(dimension, subject, prefix)) {
      code = *search;
    } else {
      code = tally(dimension, subject, translator.arithmetic());
    }
  } else {
    code = lookup(dimension, translator.value(dimension.subject), translator);
  }
  const Fragment missing = translator.holds(rules::missing(dimension.subject));
  if (!clickhouse) return sql::choice({missing}, {{"0"}, code});
  return fmt::format("toUInt{}(if({}, 0, {}))", dimension.code_count() <= 256 ? 8 : 16, missing.text,
                     code.text);
}

}  // namespace satbo::database
