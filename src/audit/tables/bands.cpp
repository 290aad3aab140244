// The least and the most of an amount under each value of a key.
#include <algorithm>

#include "audit/holes/clustering.hpp"
#include "audit/holes/histogram_index.hpp"
#include "audit/holes/surprise.hpp"
#include "audit/holes/tail.hpp"
#include "audit/tables/entries.hpp"

namespace satbo::audit {
namespace {

/// The rows that chance would put beyond the last one, in that direction.
double chance_beyond(const Histogram& rows, const Histogram& overall, int direction) {
  Count beyond = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const std::size_t code = direction > 0 ? rows.size() - i : i;
    if (rows[code] > 0) break;
    beyond += overall[code];
  }
  return static_cast<double>(beyond * total(rows)) / static_cast<double>(total(overall));
}

/// Whether many rows have the very value that is furthest out, as at the top of a pay scale.
bool ends_in_a_pile(const Entry& entry, const Axis& axis, int direction) {
  std::int64_t furthest = INT64_MIN;
  double pile = 0;
  for (const std::uint32_t row : entry.rows) {
    const std::int64_t place = std::int64_t{axis.ids[row]} * direction;
    if (axis.ids[row] == 0 || place < furthest) continue;
    pile = std::exchange(furthest, place) == place ? pile + 1 : 1;
  }
  return pile >= kRowsInPile && pile >= kShareInPile / 10 * static_cast<double>(entry.rows.size());
}

bool are_alike(const Region& first, const Region& second) {
  return first.shape == second.shape && first.bound == second.bound &&
         first.includes_bound == second.includes_bound;
}

}  // namespace

Dependency tabulate_bands(const Key& key, const Dependent& dependent) {
  const Axis& axis = dependent.axis;
  Dependency table{Dependency::Form::Bands, key.axis->index, axis.index};
  const auto all = static_cast<double>(axis.ids.size());
  struct Band {
    std::vector<const Entry*> entries;
    std::vector<Region> regions;
    std::vector<double> expected;
  };
  std::vector<Band> bands;
  std::array<std::optional<Tail>, 2> tails;
  double caught = 0;
  double evidence = 0;
  double firm = 0;
  for (const Entry& entry : key.entries) {
    const auto size = static_cast<double>(entry.rows.size());
    if (size < kRowsForConditionalLimit) break;
    Histogram rows(axis.code_count());
    Histogram early;
    for (std::size_t i = 0; i < entry.rows.size(); ++i) {
      if (i == entry.rows.size() / 2) early = rows;
      ++rows[axis.codes[entry.rows[i]]];
    }
    // One value alone is a matter for the table of values.
    if (std::ranges::all_of(entry.rows,
                            [&](std::uint32_t row) { return axis.ids[row] == axis.ids[entry.rows[0]]; }))
      continue;
    Band band{{&entry}};
    for (const int direction : {-1, 1}) {
      if (chance_beyond(early, dependent.overall, direction) < kWorthALook) continue;
      std::optional<Tail>& tail = tails[direction > 0];
      if (!tail) tail.emplace(axis, direction);
      const std::optional<Region> guess = tail->find(early, {&dependent.overall}, 0);
      if (guess && (guess->sharp || guess->bound == 0) &&
          dependent.chance(entry, guess->codes) / 2 >= kChanceWorthTesting)
        table.record.add(total(rows, guess->codes) > 0);
      std::optional<Region> region = tail->find(rows, {&dependent.overall}, 0);
      if (!region) continue;
      const double expected = dependent.chance(entry, region->codes);
      const double own = surprise(all, all * expected / size, dependent.independence(key, entry) * size);
      if (own < surprise_needed(static_cast<double>(key.entries.size()))) continue;
      const bool piled = ends_in_a_pile(entry, axis, direction);
      // As among single holes, a minimum rests on its edge alone.
      const auto is_of_few_accounts = [&] {
        log::Bitmap own_rows(axis.ids.size());
        for (const std::uint32_t row : entry.rows) own_rows.set(row);
        return belong_to_few_accounts(dependent.survey, own_rows);
      };
      if (region->is_minimum() &&
          ((!piled && region->rows_missed < dependent.needed) || is_of_few_accounts()))
        continue;
      caught += expected / all;
      evidence += own - kWorthALook;
      // Where most other traffic lies beyond the bound, the entry is a class of its own, however it ends.
      firm += expected / all *
              std::max(expected / size, region->piled || piled || region->bound == 0 ? 1
                                        : region->sharp                              ? 0.6
                                                                                     : 0);
      band.regions.push_back(std::move(*region));
      band.expected.push_back(expected);
    }
    if (band.regions.empty()) continue;
    const auto twin = std::ranges::find_if(
        bands, [&](const Band& other) { return std::ranges::equal(other.regions, band.regions, are_alike); });
    if (twin == bands.end()) {
      if (2 * bands.size() < kMostEntries) bands.push_back(std::move(band));
      continue;
    }
    twin->entries.push_back(&entry);
    for (std::size_t i = 0; i < band.expected.size(); ++i) twin->expected[i] += band.expected[i];
  }
  table.strength = std::min(1.0, caught / std::min(key.variety, dependent.variety));
  if (evidence < dependent.needed || table.strength < kLeastStrength) return table;
  table.firmness = firm / caught;
  for (const Band& band : bands) {
    // Where the rules guard different entries at the two ends, the upper end is the one kept.
    std::vector<std::optional<Hole>> ends;
    for (std::size_t i = 0; i < band.regions.size(); ++i)
      ends.push_back(dependent.hole(key, band.entries, band.regions[i], band.expected[i]));
    if (ends.size() == 2 && ends[0] && ends[1] && !same(ends[0]->conditions[0], ends[1]->conditions[0]))
      ends[0].reset();
    for (std::optional<Hole>& end : ends) {
      if (end) table.holes.push_back(std::move(*end));
    }
  }
  return table;
}

}  // namespace satbo::audit
