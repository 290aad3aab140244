#include "audit/survey/main_amount.hpp"

#include <algorithm>
#include <cmath>

#include "audit/survey/names.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// It is money, seldom missing or zero and varied, and its owner has put limits on it.
double promise_as_amount(const Axis& axis) {
  const NameHints name = hints_of(axis.field.name);
  const auto filled = std::ranges::count_if(axis.sample, [](double value) { return std::abs(value) > 0; });
  const std::string lower = to_lower(axis.field.name);
  const bool is_called_so = lower.find("amount") != lower.npos || lower.find("amt") != lower.npos;
  double promise = 3 * static_cast<double>(filled) / static_cast<double>(axis.sample.size());
  promise += axis.unit == Unit::Money ? 3 : axis.unit == Unit::Other ? 1 : 0;
  promise += (axis.role == Role::Amount ? 1 : 0) + (axis.field.scale == 2 ? 0.5 : 0);
  promise += (name.payment ? 1.5 : 0) + (is_called_so && name.payment ? 1 : 0) - (name.side_amount ? 0.5 : 0);
  const auto limits = std::ranges::count_if(
      axis.mentions.bounds, [](const rules::Value& bound) { return bound > rules::Value(rules::Number(1)); });
  return promise + (axis.mentions.in_a_rule ? 0.5 : 0) + 0.5 * static_cast<double>(std::min<long>(limits, 3));
}

}  // namespace

std::optional<std::size_t> find_main_amount(const std::vector<Axis>& axes) {
  std::optional<std::size_t> best;
  double highest = 0;
  for (const Axis& axis : axes) {
    if (!axis.has_bounds() || axis.sample.empty() || axis.unit == Unit::Percent) continue;
    if (const double promise = promise_as_amount(axis); promise > highest)
      std::tie(best, highest) = std::pair(axis.index, promise);
  }
  return best;
}

std::optional<std::size_t> find_main_amount(const rules::RuleSet& rules,
                                            const std::shared_ptr<log::Table>& sample) {
  const log::Profile profile = sample->profile(rules::truth(true));
  std::vector<Mentions> mentions = find_mentions(rules);
  std::vector<Axis> axes;
  for (std::size_t field = 0; field < mentions.size(); ++field) {
    if (rules.schema[field].type == rules::Type::Number)
      axes.push_back(
          make_axis(rules.schema, field, std::move(mentions[field]), false, profile.fields[field], sample));
  }
  return find_main_amount(axes);
}

}  // namespace satbo::audit
