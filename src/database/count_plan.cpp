#include "database/count_plan.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "log/table.hpp"
#include "rules/atoms.hpp"
#include "rules/build.hpp"
#include "rules/limits.hpp"

namespace satbo::database {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

/// Finding a row's code and group costs about as much as this many tests.
constexpr std::size_t kTestsWorthADimension = 8;
constexpr std::size_t kMostPoints = 5000;
/// Each group keeps a count for every condition that is left, and sends it.
constexpr double kMostCounts = 2e6;

/// The constants that a condition compares fields with, by field, and in how many tests.
struct Constants {
  std::map<std::size_t, std::set<Value>> points;
  std::size_t tests = 0;

  /// False unless the condition does nothing else.
  bool add(const Expr& condition) {
    if (condition->op == Op::Literal) return true;
    if (joins_conditions(condition->op) ||
        (condition->op == Op::IsNull && condition->args[0]->type == Type::Boolean))
      return std::ranges::all_of(condition->args, [&](const Expr& arg) { return add(arg); });
    const std::optional<std::size_t> field = plainly_tested_field(condition);
    if (!field) return false;
    std::set<Value>& own = points[*field];
    ++tests;
    const bool orders =
        condition->op == Op::Between || (condition->op >= Op::Less && condition->op <= Op::GreaterEqual);
    for (const Expr& arg : condition->args) {
      if (orders && arg->type == Type::Text) return false;
      const auto* number = std::get_if<Number>(&arg->value);
      // A value between two of them must be worked out without overflow.
      if (number != nullptr &&
          (number->abs().to_double() > 1e17 || number->scale().value_or(INT32_MAX) >= rules::kMaxScale))
        return false;
      if (!rules::is_null(arg->value)) own.insert(arg->value);
    }
    return true;
  }

  void add(const Constants& more) {
    for (const auto& [field, own] : more.points) points[field].insert(own.begin(), own.end());
    tests += more.tests;
  }
};

double classes_of(Type type, std::size_t points) {
  return type == Type::Boolean ? 3 : static_cast<double>(type == Type::Text ? points + 2 : 2 * points + 2);
}

/// Any value of that class.
Value member_of(const log::Dimension& dimension, log::Code code) {
  const std::vector<Value>& points = dimension.points;
  if (code == log::Dimension::kMissing) return {};
  if (code % 2 == 0) return points.at(code / 2 - 1);
  if (dimension.subject->type == Type::Text)
    return (points.empty() ? "" : std::get<std::string>(points.back())) + "!";
  if (points.empty()) return Number(0);
  const std::size_t below = code / 2;
  if (below == 0) return std::get<Number>(points.front()) - 1;
  const auto& low = std::get<Number>(points.at(below - 1));
  return below == points.size() ? low + 1 : (low + std::get<Number>(points[below])) / 2;
}

using ExprSet = std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual>;

/// Moves the parts that every condition has, such as being accepted, to where they are tested once.
Expr take_common_parts(std::vector<Expr>& conditions) {
  std::vector<Expr> common = conjuncts(conditions.at(0));
  for (const Expr& condition : conditions) {
    const std::vector<Expr> listed = conjuncts(condition);
    const ExprSet own(listed.begin(), listed.end());
    std::erase_if(common, [&](const Expr& part) { return !own.contains(part); });
  }
  const ExprSet moved(common.begin(), common.end());
  for (Expr& condition : conditions) {
    std::vector<Expr> own = conjuncts(condition);
    std::erase_if(own, [&](const Expr& part) { return moved.contains(part); });
    condition = rules::all_of(own);
  }
  return rules::all_of(common);
}

}  // namespace

CountPlan::CountPlan(const rules::Schema& schema, const std::vector<Expr>& conditions, double most_groups,
                     double rows)
    : schema_(schema) {
  Constants all;
  std::map<std::size_t, std::size_t> tests_of;
  ExprSet seen;
  for (const Expr& condition : conditions) {
    for (const Expr& part : conjuncts(condition)) {
      Constants own;
      if (!seen.insert(part).second || !own.add(part)) continue;
      all.add(own);
      for (const auto& [field, points] : own.points) tests_of[field] += own.tests;
    }
  }
  std::vector<std::pair<std::size_t, std::size_t>> busiest;
  for (const auto& [field, tests] : tests_of) {
    if (tests >= kTestsWorthADimension && all.points[field].size() <= kMostPoints &&
        schema[field].type != Type::Null)
      busiest.emplace_back(tests, field);
  }
  std::ranges::sort(busiest, std::greater());
  std::vector<std::size_t> fields;
  std::vector<double> groups{1};
  for (const auto& [tests, field] : busiest) {
    const double more =
        std::min(rows, groups.back() * classes_of(schema[field].type, all.points[field].size()));
    if (more > most_groups) continue;
    groups.push_back(more);
    fields.push_back(field);
  }
  for (;; fields.pop_back(), groups.pop_back()) {
    split(conditions, {fields.begin(), fields.end()});
    const bool pays = tests_saved_ >= 2 * kTestsWorthADimension * query_.dimensions.size() &&
                      groups.back() * static_cast<double>(query_.conditions.size()) <= kMostCounts;
    if (pays || fields.empty()) return;
  }
}

void CountPlan::split(const std::vector<Expr>& conditions, const std::set<std::size_t>& fields) {
  Constants used;
  std::unordered_map<Expr, bool, rules::ExprHash, rules::ExprEqual> is_decided;
  std::unordered_map<Expr, std::size_t, rules::ExprHash, rules::ExprEqual> places;
  query_ = {};
  decided_.clear();
  rest_.clear();
  for (const Expr& condition : conditions) {
    std::vector<Expr> decided;
    std::vector<Expr> rest;
    for (const Expr& part : conjuncts(condition)) {
      const auto [known, is_new] = is_decided.try_emplace(part, false);
      if (Constants own;
          is_new && !fields.empty() && own.add(part) && std::ranges::includes(fields, fields_of(part))) {
        known->second = true;
        used.add(own);
      }
      (known->second ? decided : rest).push_back(part);
    }
    decided_.push_back(rules::all_of(decided));
    const auto [place, is_new] = places.try_emplace(rules::all_of(rest), places.size());
    if (is_new) query_.conditions.push_back(place->first);
    rest_.push_back(place->second);
  }
  query_.where = take_common_parts(query_.conditions);
  for (auto& [field, points] : used.points) {
    if (schema_[field].type == Type::Boolean) points = {false, true};
    query_.dimensions.push_back({field_ref(schema_, field), {points.begin(), points.end()}});
  }
  tests_saved_ = used.tests;
}

std::vector<log::Tally> CountPlan::tallies(const log::Groups& groups,
                                           const std::vector<std::vector<Number>>& sums) const {
  log::TableBuilder builder(schema_);
  rules::Row row(schema_.size());
  for (std::size_t group = 0; group < groups.rows.size(); ++group) {
    for (std::size_t i = 0; i < query_.dimensions.size(); ++i)
      row[query_.dimensions[i].subject->field] = member_of(query_.dimensions[i], groups.codes[i][group]);
    builder.add(row);
  }
  std::vector<log::Tally> totals(decided_.size());
  std::size_t first = 0;
  builder.finish().scan([&](const log::Table& members) {
    const std::vector<log::Bitmap> met = members.matches_each(decided_);
    for (std::size_t i = 0; i < totals.size(); ++i) {
      met[i].for_each([&](std::size_t group) {
        totals[i].rows += groups.counts[rest_[i]][first + group];
        if (!sums.empty()) totals[i].volume = totals[i].volume + sums[rest_[i]][first + group];
      });
    }
    first += members.size();
  });
  return totals;
}

}  // namespace satbo::database
