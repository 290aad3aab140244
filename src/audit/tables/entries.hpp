#pragma once

#include <array>
#include <span>
#include <vector>

#include "audit/holes/movable_rows.hpp"
#include "audit/tables/dependency.hpp"

namespace satbo::audit {

/// The rows that have one value of a key.
struct Entry {
  std::uint32_t id;
  /// In the order of time.
  std::vector<std::uint32_t> rows;
  std::array<double, Timeline::kStretches> by_stretch{};
  /// For each of the survey's accounts that goes with the key, how many of them the rows belong to.
  std::vector<double> accounts;
};

struct Key {
  const Axis* axis;
  /// Those with enough rows, the commonest first.
  std::vector<Entry> entries;
  /// The fields that Entry::accounts counts.
  std::vector<std::size_t> accounts;
  /// The chance that two rows differ in it.
  double variety = 0;
};

Key make_key(const Survey& survey, const Axis& axis);

/// A field whose dependencies are sought.
struct Dependent {
  Dependent(const Survey& own_survey, const Axis& own_axis, double bar);

  const Survey& survey;
  const Axis& axis;
  /// The surprise that a whole table needs.
  double needed;
  MovableRows open;
  /// The rows of each stretch, by code.
  std::array<Histogram, Timeline::kStretches> by_stretch;
  Histogram overall;
  /// For each field, whether it is an account that tells this one.
  std::vector<bool> goes_with;
  double variety = 0;

  /// The entry's rows that would have one of the codes, at the rates of their own stretches of time. A value
  /// that came after the key's had gone was never avoided by it.
  double chance(const Entry& entry, const std::vector<Code>& codes) const;
  /// The share of the entry's rows that count as evidence, where they come from few accounts.
  double independence(const Key& key, const Entry& entry) const;
  /// A hole under those values of the key. Nothing if the rules guard it.
  std::optional<Hole> hole(const Key& key, const std::vector<const Entry*>& entries, Region region,
                           double expected) const;
};

/// Each has no holes unless it is strong. Its record is filled in either way.
Dependency tabulate_values(const Key& key, const Dependent& dependent);
Dependency tabulate_presence(const Key& key, const Dependent& dependent);
Dependency tabulate_bands(const Key& key, const Dependent& dependent);

/// A longer table is reference data, which nobody pastes into a rule.
constexpr std::size_t kMostEntries = 60;

}  // namespace satbo::audit
