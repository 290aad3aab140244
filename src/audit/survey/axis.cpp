#include "audit/survey/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "audit/survey/ladder.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Number;
using rules::Type;
using rules::Value;

namespace {

/// A rule with more constants for one field, such as a block list, is treated as a whole.
constexpr std::size_t kMostConstants = 600;
constexpr std::size_t kRowsBesideThreshold = 2 * kLeastSupport;
constexpr double kShareOfAFrequentAmount = 0.01;
constexpr std::size_t kMostFrequentAmounts = 8;
/// Ages and spans of days that people write into rules, and that the ladder lacks.
constexpr std::array kCustomaryCounts{7, 14, 18, 21, 24, 65, 90, 180, 365};

/// The commonest first.
std::vector<std::uint32_t> frequent_ids(const Axis& axis, double share) {
  const double least = std::max(kRowsForConditionalLimit, share * static_cast<double>(axis.ids.size()));
  std::vector<std::uint32_t> ids;
  for (std::uint32_t id = 1; id < axis.rows_of.size(); ++id) {
    if (axis.rows_of[id] >= least) ids.push_back(id);
  }
  std::ranges::stable_sort(ids, std::greater(), [&](std::uint32_t id) { return axis.rows_of[id]; });
  return ids;
}

/// Every rung around the bulk of the sizes, then one a decade up to the largest.
std::vector<Number> rungs_over(const std::vector<double>& ascending_sizes, const Number& largest) {
  const int top = rung_at_or_above(largest);
  int first = top - 2 * kRungsPerDecade;
  int last_of_bulk = top;
  if (!ascending_sizes.empty()) {
    const auto rung_at = [&](double quantile) {
      return rung_at_or_above(ascending_sizes[static_cast<std::size_t>(
          quantile * static_cast<double>(ascending_sizes.size() - 1))]);
    };
    first = std::max(rung_at(0) - 1, rung_at(0.5) - 4 * kRungsPerDecade);
    last_of_bulk = rung_at(0.999) + 2 * kRungsPerDecade;
  }
  std::vector<Number> rungs;
  for (int rung = first; rung <= top; ++rung) {
    if (rung <= last_of_bulk || rung == top || rung % kRungsPerDecade == 0) rungs.push_back(rung_value(rung));
  }
  return rungs;
}

std::set<Number> amount_cuts(const rules::Field& field, const log::FieldProfile& profile,
                             const std::vector<double>& ascending) {
  std::set<Number> cuts{0};
  for (const int sign : {1, -1}) {
    const Number largest = std::get<Number>(sign > 0 ? profile.max : profile.min) * sign;
    if (largest <= 0) continue;
    std::vector<double> sizes;
    for (const double value : ascending) {
      if (value * sign > 0) sizes.push_back(value * sign);
    }
    if (sign < 0) std::ranges::reverse(sizes);
    // The log's smallest may be far below the sample's.
    const double smallest = std::get<Number>(sign > 0 ? profile.min : profile.max).to_double() * sign;
    if (smallest > 0 && !sizes.empty() && smallest < 0.99 * sizes[0]) sizes.insert(sizes.begin(), smallest);
    for (const Number& rung : rungs_over(sizes, largest))
      cuts.insert(rung.ceil(field.scale.value_or(18)) * sign);
  }
  for (const Number count : kCustomaryCounts) {
    if (field.scale == 0 && count < *cuts.rbegin()) cuts.insert(count);
  }
  return cuts;
}

bool has_rows_on_both_sides(const Number& cut, const std::vector<double>& ascending) {
  const auto [first, last] = std::equal_range(ascending.begin(), ascending.end(), cut.to_double());
  return static_cast<std::size_t>(std::min(last - ascending.begin(), ascending.end() - first)) >=
         kRowsBesideThreshold;
}

std::optional<Value> member_between(const Axis& axis, std::size_t points_below) {
  const std::vector<Value>& points = axis.dimension.points;
  if (axis.field.type == Type::Text && points_below == 0) return unknown_text(points);
  if (!is_ordered(axis.field.type)) return std::nullopt;
  if (points.empty()) return Number(0);
  const Number step = axis.field.step();
  const auto on_grid = [&](const Number& value) { return (value / step).floor() * step; };
  if (points_below == 0) {
    const auto& first = std::get<Number>(points.front());
    return on_grid(first - first.abs() - step);
  }
  const auto& low = std::get<Number>(points[points_below - 1]);
  if (points_below == points.size()) return on_grid(low + low.abs() + step);
  const auto& high = std::get<Number>(points[points_below]);
  const Number member = std::max(on_grid((low + high) / 2), on_grid(low) + step);
  return member < high ? std::optional<Value>(member) : std::nullopt;
}

void choose_points(Axis& axis, const log::FieldProfile& profile, const std::vector<double>& ascending) {
  std::set<Value> points;
  const Mentions& mentions = axis.mentions;
  axis.follows_rules = !is_time(axis.field.type) &&
                       mentions.named.size() + mentions.bounds.size() <= kMostConstants &&
                       (axis.field.type == Type::Number || mentions.bounds.empty());
  if (axis.follows_rules) {
    points.insert(mentions.named.begin(), mentions.named.end());
    points.insert(mentions.bounds.begin(), mentions.bounds.end());
    if (axis.role == Role::Category) points.insert(mentions.spanned.begin(), mentions.spanned.end());
  }
  if (axis.field.type == Type::Boolean) points = {false, true};
  const bool discrete = axis.role == Role::Category || axis.role == Role::Steps;
  axis.lists_all_values = discrete && (!profile.values.empty() || profile.present == 0);
  std::set<Number> cuts;
  if (axis.lists_all_values) {
    for (const auto& [value, count] : profile.values) {
      points.insert(value);
      if (axis.role == Role::Steps) cuts.insert(std::get<Number>(value));
    }
  } else if (discrete || axis.role == Role::Amount) {
    std::vector<std::uint32_t> ids = frequent_ids(axis, discrete ? 0 : kShareOfAFrequentAmount);
    const std::size_t most = discrete ? log::FieldProfile::kMostValues : kMostFrequentAmounts;
    for (std::size_t i = 0; i < ids.size(); ++i) {
      if (i < most) points.insert(axis.value(ids[i]));
      axis.omits_values = axis.omits_values || (discrete && !points.contains(axis.value(ids[i])));
    }
  }
  if (axis.role == Role::Amount) {
    cuts = amount_cuts(axis.field, profile, ascending);
    for (const Value& bound : mentions.bounds) {
      if (axis.follows_rules) cuts.insert(std::get<Number>(bound));
    }
  }
  if (axis.has_bounds()) points.insert(Number(0));
  for (const Number& cut : cuts) {
    points.insert(cut);
    if (has_rows_on_both_sides(cut, ascending)) axis.thresholds.push_back(cut);
  }
  axis.dimension.points.assign(points.begin(), points.end());
}

void read_sample(Axis& axis, const std::shared_ptr<const log::Table>& rows) {
  axis.table = rows;
  if (is_ordered(axis.field.type)) axis.sample = rows->numbers(axis.index);
  axis.ids = rows->ranks(axis.index);
  axis.rows_of.assign((axis.ids.empty() ? 0 : std::ranges::max(axis.ids)) + 1, 0);
  axis.holder_of = axis.rows_of;
  for (std::uint32_t row = 0; row < axis.ids.size(); ++row) {
    ++axis.rows_of[axis.ids[row]];
    axis.holder_of[axis.ids[row]] = row;
  }
}

void classify_sample(Axis& axis) {
  const std::vector<Value>& points = axis.dimension.points;
  axis.code_of.assign(axis.rows_of.size(), log::Dimension::kOther);
  axis.code_of[0] = log::Dimension::kMissing;
  std::size_t below = 0;
  for (std::uint32_t id = 1; id < axis.code_of.size() && !points.empty(); ++id) {
    if (axis.sample.empty()) {
      const auto found = std::ranges::lower_bound(points, axis.value(id));
      if (found != points.end() && *found == axis.value(id))
        axis.code_of[id] = log::Dimension::code_of_point(static_cast<std::size_t>(found - points.begin()));
      continue;
    }
    const double value = axis.sample[axis.holder_of[id]];
    const auto point = [&] {
      return below < points.size() ? std::get<Number>(points[below]).to_double() : HUGE_VAL;
    };
    while (point() < value) ++below;
    axis.code_of[id] = static_cast<Code>(log::Dimension::code_of_point(below) - (point() == value ? 0 : 1));
  }
  axis.codes.resize(axis.ids.size());
  for (std::size_t row = 0; row < axis.ids.size(); ++row) axis.codes[row] = axis.code_of[axis.ids[row]];
}

}  // namespace

std::string unknown_text(const std::vector<Value>& taken) {
  std::string text = "anything else";
  while (std::ranges::count(taken, Value(text)) > 0) text += "!";
  return text;
}

void Axis::load(const std::shared_ptr<const log::Table>& rows) {
  read_sample(*this, rows);
  classify_sample(*this);
}

Axis make_axis(const rules::Schema& schema, std::size_t index, Mentions mentions, bool is_label,
               const log::FieldProfile& profile, const std::shared_ptr<const log::Table>& sample) {
  Axis axis{.index = index,
            .field = schema[index],
            .is_label = is_label,
            .mentions = std::move(mentions),
            .dimension = {field_ref(schema, index)}};
  read_sample(axis, sample);
  std::vector<double> present = axis.sample;
  std::erase_if(present, [](double value) { return std::isnan(value); });
  if (!is_label) axis.role = choose_role(axis.field, axis.mentions, profile, present);
  present.clear();
  for (std::uint32_t id = 1; !axis.sample.empty() && id < axis.rows_of.size(); ++id)
    present.insert(present.end(), axis.rows_of[id], axis.sample[axis.holder_of[id]]);
  if (axis.has_bounds()) axis.unit = choose_unit(axis.field, present);
  choose_points(axis, profile, present);
  classify_sample(axis);
  // A category of very many values, such as a shop, has habits just as an account has.
  const bool is_many = axis.role == Role::Category && !axis.lists_all_values && axis.mentions.named.empty();
  axis.is_entity = !is_label && (axis.role == Role::Opaque || is_many) && profile.distinct > 1 &&
                   profile.distinct * 3 <= profile.present;
  for (Code code = 0; code < axis.code_count(); ++code) {
    std::optional<Value> member = code == 0              ? Value()
                                  : Axis::is_point(code) ? axis.point(code)
                                                         : member_between(axis, code / 2);
    if (member && !axis.field.can_carry(*member)) member.reset();
    axis.members.push_back(std::move(member));
  }
  return axis;
}

}  // namespace satbo::audit
