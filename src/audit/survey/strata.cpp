#include "audit/survey/strata.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// The even rate times a power of two, so that there are few rates to tell the database and to weigh by.
double rate_for(const Segment& segment, double wanted, double even) {
  const double doublings = std::ceil(std::log2(wanted / static_cast<double>(segment.rows) / even));
  return std::min(1.0, even * std::exp2(std::max(doublings, 0.0)));
}

/// With `x = a OR x = b` as `x IN (a, b)`.
rules::Expr any_of_segments(const std::vector<rules::Expr>& conditions) {
  std::map<std::size_t, std::pair<rules::Expr, std::vector<rules::Value>>> lists;
  std::vector<rules::Expr> parts;
  for (const rules::Expr& condition : conditions) {
    if (condition->op == rules::Op::Equal && condition->args[0]->op == rules::Op::Field &&
        condition->args[1]->op == rules::Op::Literal) {
      auto& [subject, values] = lists[condition->args[0]->field];
      subject = condition->args[0];
      values.push_back(condition->args[1]->value);
    } else {
      parts.push_back(condition);
    }
  }
  for (const auto& [field, list] : lists) parts.push_back(rules::one_of(list.first, list.second));
  return rules::any_of(parts);
}

}  // namespace

std::vector<Segment> segments_of(const rules::Schema& schema, const log::Profile& profile) {
  std::vector<Segment> segments;
  const auto add = [&](rules::Expr condition, log::Count rows) {
    if (rows >= kLeastSupport) segments.push_back({std::move(condition), rows});
  };
  for (std::size_t field = 0; field < schema.size(); ++field) {
    const log::FieldProfile& own = profile.fields[field];
    const rules::Expr subject = rules::field_ref(schema, field);
    add(missing(subject), profile.rows - own.present);
    if (own.values.empty()) add(present(subject), own.present);
    if (is_time(schema[field].type)) continue;
    for (const auto& [value, rows] : own.values) add(rules::one_of(subject, {value}), rows);
  }
  return segments;
}

bool add_strata(std::vector<log::Stratum>& strata, const std::vector<Segment>& segments, double wanted,
                double room) {
  constexpr double kStepDown = 0.9;
  const double even = strata[0].rate;
  const auto rows_added = [&] {
    double rows = 0;
    for (const Segment& segment : segments)
      rows += static_cast<double>(segment.rows) * (rate_for(segment, wanted, even) - even);
    return rows;
  };
  while (rows_added() > room) wanted *= kStepDown;
  std::map<double, std::vector<rules::Expr>> by_rate;
  for (const Segment& segment : segments) {
    if (const double rate = rate_for(segment, wanted, even); rate > even)
      by_rate[rate].push_back(segment.condition);
  }
  for (const auto& [rate, conditions] : by_rate) strata.push_back({any_of_segments(conditions), rate});
  return !by_rate.empty();
}

}  // namespace satbo::audit
