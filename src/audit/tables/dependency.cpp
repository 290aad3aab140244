#include "audit/tables/dependency.hpp"

#include "audit/holes/surprise.hpp"
#include "audit/tables/entries.hpp"
#include "log/pipeline.hpp"

namespace satbo::audit {
namespace {

/// Under an identifier, only a price makes a rule, and only if nearly every code has just one.
constexpr double kFirmnessOfAPrice = 0.95;

std::vector<Dependency> tabulate(const Key& key, const Dependent& dependent, const Settings& settings) {
  const Axis& axis = dependent.axis;
  if (key.axis->role == Role::Opaque) {
    if (axis.unit != Unit::Money || !settings.quote_identifiers) return {};
    Dependency prices = tabulate_values(key, dependent);
    if (prices.firmness < kFirmnessOfAPrice) return {};
    return {std::move(prices)};
  }
  std::vector<Dependency> tables{tabulate_presence(key, dependent)};
  if (dependent.variety <= 0) return tables;
  if (axis.role == Role::Category || axis.has_bounds()) tables.push_back(tabulate_values(key, dependent));
  if (axis.has_bounds()) tables.push_back(tabulate_bands(key, dependent));
  return tables;
}

}  // namespace

DependencySearch find_dependencies(const Survey& survey, const std::vector<std::size_t>& fields,
                                   const Settings& settings, const Deadline& deadline) {
  DependencySearch search;
  if (settings.depth == 0 || survey.sample.size() < 2 * kLeastSupport) return search;
  const std::size_t threads = log::thread_count(settings.threads);
  std::vector<Key> keys;
  log::run_in_order(threads, survey.axes.size(), [&](std::size_t field) -> log::Commit {
    const Axis& axis = survey.axes[field];
    if ((!axis.has_telling_values() && !axis.is_entity) || axis.distinct() < 2) return {};
    return [&, key = make_key(survey, axis)] { keys.push_back(key); };
  });
  const double needed = surprise_needed(3 * static_cast<double>(keys.size() * survey.axes.size()));
  log::run_in_order(threads, keys.empty() ? 0 : fields.size(), [&](std::size_t place) -> log::Commit {
    const Axis& axis = survey.axes[fields[place]];
    if (deadline.passed() || axis.distinct() == 0) return {};
    const Dependent dependent(survey, axis, needed);
    std::vector<Dependency> tables;
    for (const Key& key : keys) {
      if (key.axis != &axis)
        std::ranges::move(tabulate(key, dependent, settings), std::back_inserter(tables));
    }
    return [&, tables = std::move(tables)] {
      for (const Dependency& table : tables) {
        (table.form == Dependency::Form::Bands ? search.limits : search.values).add(table.record);
        if (!table.holes.empty()) search.dependencies.push_back(table);
      }
    };
  });
  return search;
}

}  // namespace satbo::audit
