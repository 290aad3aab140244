#include "review/drift.hpp"

#include <algorithm>
#include <cmath>

#include "log/table.hpp"
#include "rules/build.hpp"

namespace satbo::review {

using rules::Expr;
using rules::Op;

namespace {

/// Conjuncts, with each BETWEEN as two.
std::vector<Expr> simple_parts(const Expr& condition) {
  std::vector<Expr> parts;
  for (const Expr& part : conjuncts(condition)) {
    if (part->op == Op::Between && !part->negated) {
      parts.push_back(compare(Op::GreaterEqual, part->args[0], part->args[1]));
      parts.push_back(compare(Op::LessEqual, part->args[0], part->args[2]));
    } else {
      parts.push_back(part);
    }
  }
  return parts;
}

bool tests_field_against_constants(const Expr& part) {
  return part->args.size() >= 2 && part->args[0]->op == Op::Field &&
         std::all_of(part->args.begin() + 1, part->args.end(),
                     [](const Expr& arg) { return arg->op == Op::Literal && !rules::is_null(arg->value); });
}

/// 1 for a number's lower bound, -1 for its upper bound, 0 for anything else.
int side_of(const Expr& part) {
  if (part->args[0]->type != rules::Type::Number) return 0;
  if (part->op == Op::Greater || part->op == Op::GreaterEqual) return 1;
  return part->op == Op::Less || part->op == Op::LessEqual ? -1 : 0;
}

bool is_exclusion_list(const Expr& part) {
  return part->op == Op::NotEqual || (part->op == Op::In && part->negated);
}

double quartile_range(const log::Table& sample, std::size_t field) {
  std::vector<double> values;
  for (std::size_t row = 0; row < sample.size(); ++row) {
    const rules::Value value = sample.value(row, field);
    if (const auto* number = std::get_if<rules::Number>(&value)) values.push_back(number->to_double());
  }
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() * 3 / 4] - values[values.size() / 4];
}

/// A ratio suits the far end of a distribution. Near zero it means nothing, and the field's spread is used.
bool are_near_bounds(const Expr& old, const Expr& learnt, const log::Table& sample) {
  constexpr double kMostRatio = 2;
  constexpr double kShareOfSpread = 0.25;
  const double from = std::get<rules::Number>(old->args[1]->value).to_double();
  const double to = std::get<rules::Number>(learnt->args[1]->value).to_double();
  if (from * to > 0 && std::max(from / to, to / from) <= kMostRatio) return true;
  return std::abs(from - to) <= kShareOfSpread * quartile_range(sample, old->args[0]->field);
}

/// A rare value may be absent from one day's log.
bool are_near_lists(const Expr& old, const Expr& learnt) {
  const auto lost = std::ranges::count_if(old->args, [&](const Expr& value) {
    return std::ranges::none_of(learnt->args, [&](const Expr& other) { return same(value, other); });
  });
  return 4 * static_cast<std::size_t>(lost) <= old->args.size() - 1;
}

bool has_drifted_to(const Expr& old, const Expr& learnt, const log::Table& sample) {
  if (!tests_field_against_constants(old) || !tests_field_against_constants(learnt) ||
      !same(old->args[0], learnt->args[0])) {
    return false;
  }
  if (is_exclusion_list(old)) return is_exclusion_list(learnt) && are_near_lists(old, learnt);
  return side_of(old) != 0 && side_of(old) == side_of(learnt) && are_near_bounds(old, learnt, sample);
}

}  // namespace

Expr allow_for_drift(const Expr& accepted, const audit::Gap& gap, const log::Table& sample) {
  const Expr region = gap.hole.region.condition(field_ref(sample.schema(), gap.field()));
  const std::vector<Expr> learnt = simple_parts(rules::all_of({all_of(gap.hole.conditions), region}));
  std::vector<Expr> parts;
  for (const Expr& part : simple_parts(accepted)) {
    std::vector<Expr> options{part};
    std::ranges::copy_if(learnt, std::back_inserter(options),
                         [&](const Expr& moved) { return has_drifted_to(part, moved, sample); });
    parts.push_back(any_of(options));
  }
  return all_of(parts);
}

}  // namespace satbo::review
