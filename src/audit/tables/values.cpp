// Which values a field takes, and whether it is there at all, under each value of a key.
#include <algorithm>
#include <map>

#include "audit/holes/surprise.hpp"
#include "audit/survey/association.hpp"
#include "audit/tables/entries.hpp"

namespace satbo::audit {

using Shape = Region::Shape;

namespace {

/// A table this near to a function is believed for its rare keys too.
constexpr double kNearlyAFunction = 0.9;

/// The values under one key, in the order of their first rows.
struct Seen {
  std::vector<std::uint32_t> ids;
  std::vector<std::uint32_t> rows;
  /// How many had come by half of the rows, if they were few enough.
  std::size_t by_half = 0;
  bool is_short = true;
};

Seen values_in(const Entry& entry, const Axis& axis, std::size_t longest) {
  Seen seen;
  for (std::size_t i = 0; i < entry.rows.size() && seen.is_short; ++i) {
    if (i == entry.rows.size() / 2) seen.by_half = seen.ids.size();
    const std::uint32_t id = axis.ids[entry.rows[i]];
    if (id == 0) continue;
    const auto place = static_cast<std::size_t>(std::ranges::find(seen.ids, id) - seen.ids.begin());
    if (place == seen.ids.size()) {
      seen.ids.push_back(id);
      seen.rows.push_back(0);
    }
    ++seen.rows[place];
    seen.is_short = seen.ids.size() <= longest;
    // Once every value has shown, the entry says nothing.
    if (seen.ids.size() == axis.distinct()) seen.is_short = false;
  }
  return seen;
}

double share_outside(const Axis& axis, std::span<const std::uint32_t> ids) {
  double inside = 0;
  for (const std::uint32_t id : ids) inside += axis.rows_of[id];
  return 1 - inside / static_cast<double>(axis.ids.size() - axis.rows_of[0]);
}

/// All but those values. A few that are left of a closed list are named instead, which lets new ones pass.
Region all_but(const Axis& axis, const std::vector<std::uint32_t>& ids) {
  const bool names_rest = axis.lists_all_values && ids.size() > 2 && 2 * ids.size() > axis.distinct();
  Region region{.shape = names_rest ? Shape::Among : Shape::Outside};
  std::vector<bool> kept(axis.code_count());
  for (const std::uint32_t id : ids) kept[axis.code_of[id]] = Axis::is_point(axis.code_of[id]);
  if (names_rest) {
    for (std::uint32_t id = 1; id <= axis.distinct(); ++id) {
      if (kept[axis.code_of[id]] || axis.rows_of[id] < kLeastSupport) continue;
      region.values.push_back(axis.value(id));
      region.codes.push_back(axis.code_of[id]);
    }
    return region;
  }
  for (const std::uint32_t id : ids) region.values.push_back(axis.value(id));
  for (Code code = 1; code < axis.code_count(); ++code) {
    if (!kept[code]) region.codes.push_back(code);
  }
  return region;
}

struct Group {
  std::vector<const Entry*> entries;
  double expected = 0;
};

}  // namespace

Dependency tabulate_values(const Key& key, const Dependent& dependent) {
  const Axis& axis = dependent.axis;
  Dependency table{Dependency::Form::Values, key.axis->index, axis.index};
  const auto all = static_cast<double>(axis.ids.size());
  struct Closed {
    const Entry* entry;
    std::vector<std::uint32_t> ids;
    double expected;
    double evidence;
  };
  std::vector<Closed> closed;
  double caught = 0;
  double evidence = 0;
  for (const Entry& entry : key.entries) {
    Seen seen = values_in(entry, axis, axis.role != Role::Category ? 1 : axis.is_open ? 2 : kLongestEntry);
    if (seen.by_half == 0) continue;
    const double independence = dependent.independence(key, entry);
    double rows = 0;
    for (const std::uint32_t own : seen.rows) rows += own;
    const bool held = seen.is_short && seen.ids.size() == seen.by_half;
    const double early_chance = independence * static_cast<double>(entry.rows.size()) / 2 *
                                (1 - axis.rows_of[0] / all) *
                                share_outside(axis, std::span(seen.ids).first(seen.by_half));
    if (early_chance >= kChanceWorthTesting) table.record.add(!held);
    // By Good and Turing, values seen once foretell more to come.
    if (!held || static_cast<double>(std::ranges::count(seen.rows, 1U)) > rows / 1000) continue;
    std::ranges::sort(seen.ids);
    const Region region = all_but(axis, seen.ids);
    if (region.codes.empty()) continue;
    const double outside = share_outside(axis, seen.ids);
    const double expected = std::min(rows * outside, dependent.chance(entry, region.codes));
    // The first row only chooses the value.
    const double own =
        surprise(all, all * expected / rows, independence * rows - static_cast<double>(seen.ids.size()));
    closed.push_back({&entry, std::move(seen.ids), expected, own});
    caught += expected / all;
    evidence += std::max(0.0, own - kWorthALook);
  }
  table.strength =
      std::min(1.0, caught / std::min(key.variety, dependent.variety * (1 - axis.rows_of[0] / all)));
  if (evidence < dependent.needed || table.strength < kLeastStrength) return table;
  table.firmness = mu_plus(*key.axis, axis);
  const double enough =
      table.firmness >= kNearlyAFunction ? 0 : surprise_needed(static_cast<double>(key.entries.size()));
  std::vector<std::pair<std::vector<std::uint32_t>, Group>> groups;
  for (const Closed& line : closed) {
    if (line.evidence < enough || (enough == 0 && line.ids.size() > 1 && line.evidence < dependent.needed))
      continue;
    auto group = std::ranges::find(groups, line.ids, [](const auto& known) { return known.first; });
    if (group == groups.end() && groups.size() == kMostEntries) continue;
    if (group == groups.end()) group = groups.insert(group, {line.ids, {}});
    if (group->second.entries.size() == kMostEntries) continue;
    group->second.entries.push_back(line.entry);
    group->second.expected += line.expected;
  }
  for (const auto& [ids, group] : groups) {
    if (std::optional<Hole> hole = dependent.hole(key, group.entries, all_but(axis, ids), group.expected))
      table.holes.push_back(std::move(*hole));
  }
  return table;
}

Dependency tabulate_presence(const Key& key, const Dependent& dependent) {
  const Axis& axis = dependent.axis;
  Dependency table{Dependency::Form::Presence, key.axis->index, axis.index};
  const auto all = static_cast<double>(axis.ids.size());
  const double missing = axis.rows_of[0];
  if (std::min(missing, all - missing) < kLeastSupport) return table;
  Region filled{.shape = Shape::Present};
  for (Code code = 1; code < axis.code_count(); ++code) filled.codes.push_back(code);
  const std::array<Region, 2> regions{Region{.shape = Shape::Missing, .codes = {0}}, filled};
  std::array<Group, 2> groups;
  double evidence = 0;
  for (const Entry& entry : key.entries) {
    const bool is_empty = axis.ids[entry.rows[0]] == 0;
    const auto alike = std::ranges::find_if(
                           entry.rows, [&](std::uint32_t row) { return (axis.ids[row] == 0) != is_empty; }) -
                       entry.rows.begin();
    if (2 * alike < std::ssize(entry.rows)) continue;
    const auto rows = static_cast<double>(entry.rows.size());
    const double independence = dependent.independence(key, entry);
    const double expected = dependent.chance(entry, regions[is_empty].codes);
    if (independence * expected / 2 >= kChanceWorthTesting) table.record.add(alike < std::ssize(entry.rows));
    const double own = surprise(all, all * expected / rows, independence * rows);
    if (alike < std::ssize(entry.rows) || own < surprise_needed(static_cast<double>(key.entries.size())) ||
        groups[is_empty].entries.size() == kMostEntries)
      continue;
    groups[is_empty].entries.push_back(&entry);
    groups[is_empty].expected += expected;
    evidence += own - kWorthALook;
  }
  table.firmness = table.strength = std::min(
      1.0, (groups[0].expected + groups[1].expected) / all / (2 * missing / all * (1 - missing / all)));
  for (std::size_t i = 0; i < 2 && evidence >= dependent.needed && table.strength >= 2 * kLeastStrength;
       ++i) {
    if (std::optional<Hole> hole = dependent.hole(key, groups[i].entries, regions[i], groups[i].expected))
      table.holes.push_back(std::move(*hole));
  }
  return table;
}

}  // namespace satbo::audit
