#include "audit/tables/entries.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "audit/holes/clustering.hpp"
#include "audit/holes/histogram_index.hpp"
#include "audit/survey/association.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

double variety_of(const Axis& axis) {
  const auto present = static_cast<double>(axis.ids.size() - axis.rows_of[0]);
  double alike = 0;
  for (std::size_t id = 1; id < axis.rows_of.size(); ++id) alike += std::pow(axis.rows_of[id] / present, 2);
  return 1 - alike;
}

/// One with no more values than the field is its synonym, not an account.
bool is_account_behind(const Axis& account, const Axis& field) {
  return account.is_entity && (field.role == Role::Amount || account.distinct() >= 2 * field.distinct()) &&
         account.index != field.index && mu_plus(account, field) >= kGoesWithAccount;
}

}  // namespace

Key make_key(const Survey& survey, const Axis& axis) {
  Key key{.axis = &axis, .variety = variety_of(axis)};
  std::vector<std::size_t> place_of(axis.rows_of.size(), SIZE_MAX);
  for (std::uint32_t id = 1; id < axis.rows_of.size(); ++id) {
    if (axis.rows_of[id] < kLeastSupport) continue;
    place_of[id] = key.entries.size();
    key.entries.push_back({id});
  }
  for (const std::uint32_t row : survey.timeline.order) {
    if (place_of[axis.ids[row]] == SIZE_MAX) continue;
    Entry& entry = key.entries[place_of[axis.ids[row]]];
    entry.rows.push_back(row);
    ++entry.by_stretch[survey.timeline.stretch_of[row]];
  }
  std::ranges::stable_sort(key.entries, std::greater(), [](const Entry& entry) { return entry.rows.size(); });
  for (const Axis& account : survey.axes) {
    if (!is_account_behind(account, axis)) continue;
    key.accounts.push_back(account.index);
    std::vector<std::uint32_t> last_seen_in(account.rows_of.size());
    for (Entry& entry : key.entries) {
      double& count = entry.accounts.emplace_back();
      for (const std::uint32_t row : entry.rows)
        count += !names_an_account(account, account.ids[row]) ||
                         std::exchange(last_seen_in[account.ids[row]], entry.id) != entry.id
                     ? 1
                     : 0;
    }
  }
  return key;
}

Dependent::Dependent(const Survey& own_survey, const Axis& own_axis, double bar)
    : survey(own_survey),
      axis(own_axis),
      needed(bar),
      open(survey, axis),
      overall(axis.code_count()),
      variety(variety_of(axis)) {
  by_stretch.fill(overall);
  for (std::size_t row = 0; row < axis.ids.size(); ++row) {
    ++by_stretch[survey.timeline.stretch_of[row]][axis.codes[row]];
    ++overall[axis.codes[row]];
  }
  for (const Axis& account : survey.axes) goes_with.push_back(is_account_behind(account, axis));
}

double Dependent::chance(const Entry& entry, const std::vector<Code>& codes) const {
  // A log with no time of its own may well be sorted by the key.
  if (!survey.timeline.field)
    return static_cast<double>(entry.rows.size() * total(overall, codes)) /
           static_cast<double>(axis.ids.size());
  double rows = 0;
  for (std::size_t stretch = 0; stretch < Timeline::kStretches; ++stretch) {
    if (entry.by_stretch[stretch] == 0) continue;
    rows += entry.by_stretch[stretch] * static_cast<double>(total(by_stretch[stretch], codes)) /
            static_cast<double>(total(by_stretch[stretch]));
  }
  return rows;
}

double Dependent::independence(const Key& key, const Entry& entry) const {
  const auto rows = static_cast<double>(entry.rows.size());
  double units = rows;
  for (std::size_t i = 0; i < key.accounts.size(); ++i) {
    if (goes_with[key.accounts[i]]) units = std::min(units, entry.accounts[i]);
  }
  return units / rows;
}

std::optional<Hole> Dependent::hole(const Key& key, const std::vector<const Entry*>& entries, Region region,
                                    double expected) const {
  const log::Bitmap exposed = open.into(region);
  std::set<rules::Value> values;
  double rows = 0;
  double reach = 0;
  log::Bitmap within(survey.sample.size());
  for (const Entry* entry : entries) {
    const auto own = static_cast<double>(
        std::ranges::count_if(entry->rows, [&](std::uint32_t row) { return exposed.test(row); }));
    if (own == 0) continue;
    values.insert(key.axis->value(entry->id));
    rows += static_cast<double>(entry->rows.size());
    reach += own;
    for (const std::uint32_t row : entry->rows) within.set(row);
  }
  if (reach < kLeastSupport) return std::nullopt;
  const double scale = survey.sample.weight(within) / rows;
  return Hole{axis.index,
              {rules::one_of(key.axis->subject(), {values.begin(), values.end()})},
              std::move(region),
              static_cast<Count>(scale * rows),
              scale * std::min(expected, rows),
              scale * reach};
}

}  // namespace satbo::audit
