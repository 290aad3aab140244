#include "audit/deep/probe.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "audit/budget/packing.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

/// Small dimensions share a set up to this many combinations, which every aim and conjunction multiplies.
constexpr double kCombinationsInASet = 40;

/// True inside, false for the other open rows, and NULL for the rest.
log::Dimension dimension_of(const Aim& aim) {
  const Expr subject = is_constant(aim.open, true)
                           ? aim.inside
                           : make(rules::Op::Case, rules::Type::Boolean,
                                  {aim.open, aim.inside, rules::literal({}, rules::Type::Null)});
  return {subject, {false, true}};
}

void add_rows(Split& split, Code outcome, double rows) {
  if (outcome != log::Dimension::kMissing) split.open += rows;
  if (outcome == log::Dimension::code_of_point(1)) split.inside += rows;
}

Probe empty_probe(const Survey& survey, const Axis& axis, std::size_t aims) {
  return {Histogram(axis.code_count()), std::vector<Split>(aims),
          std::vector(aims, std::vector<Split>(survey.catalogue.conditions.size()))};
}

}  // namespace

std::vector<Expr> conditions_in(const Conjunction& conjunction, const Catalogue& catalogue) {
  std::vector<Expr> conditions;
  conditions.reserve(conjunction.size());
  for (const std::size_t part : conjunction) conditions.push_back(catalogue.conditions[part].expr);
  return conditions;
}

Prober::Prober(const Survey& survey, const Axis& axis)
    : survey_(survey),
      axis_(axis),
      beside_(dimensions_beside(survey, axis.index)),
      turns_(survey.catalogue.dimensions.size()) {
  for (std::size_t i = 0; i < survey.catalogue.conditions.size(); ++i) {
    const Condition& condition = survey.catalogue.conditions[i];
    if (condition.fields.contains(axis.index)) continue;
    std::vector<std::size_t> turns;
    for (std::size_t code = 0; code <= condition.codes.size(); ++code) {
      if ((code < condition.codes.size() && condition.codes[code]) != (turns.size() % 2 == 1))
        turns.push_back(code);
    }
    turns_[condition.dimension].emplace_back(i, std::move(turns));
  }
}

std::vector<log::Dimension> Prober::dimensions_with(const std::vector<Aim>& aims) const {
  std::vector<log::Dimension> dimensions = survey_.catalogue.dimensions;
  for (const Aim& aim : aims) dimensions.push_back(dimension_of(aim));
  return dimensions;
}

void Prober::add_dimension(std::size_t dimension, ByCode splits, Probe& probe) const {
  const std::size_t aims = probe.own.size();
  // From here on, each is the sum over the codes before it.
  splits.insert(splits.begin(), aims, Split());
  for (std::size_t i = aims; i < splits.size(); ++i)
    splits[i] = {splits[i].open + splits[i - aims].open, splits[i].inside + splits[i - aims].inside};
  for (std::size_t aim = 0; aim < aims; ++aim) {
    probe.own[aim] = splits[splits.size() - aims + aim];
    for (const auto& [condition, turns] : turns_[dimension]) {
      Split& sum = probe.narrowed[aim][condition] = {};
      for (std::size_t i = 0; i < turns.size(); i += 2) {
        const Split& before = splits[turns[i] * aims + aim];
        const Split& after = splits[turns[i + 1] * aims + aim];
        sum = {sum.open + after.open - before.open, sum.inside + after.inside - before.inside};
      }
    }
  }
}

void Prober::group_sample(const std::vector<Aim>& aims) {
  if (std::ranges::equal(grouped_for_, aims, {}, {}, &Aim::open)) return;
  grouped_for_.clear();
  for (const Aim& aim : aims) grouped_for_.push_back(aim.open);
  const log::Groups groups =
      survey_.sample.table()->group({rules::truth(true), dimensions_with(aims)}).value();
  codes_.clear();
  for (const log::CompactVector<Code>& codes : groups.codes) codes_.emplace_back(codes.begin(), codes.end());
  sizes_.assign(groups.rows.begin(), groups.rows.end());
  outcome_of_.clear();
  outcomes_.clear();
  std::vector<Code> outcome(aims.size());
  for (std::size_t group = 0; group < sizes_.size(); ++group) {
    for (std::size_t aim = 0; aim < aims.size(); ++aim) outcome[aim] = codes_[turns_.size() + aim][group];
    const auto place = std::ranges::find(outcomes_, outcome) - outcomes_.begin();
    if (place == std::ssize(outcomes_)) outcomes_.push_back(outcome);
    outcome_of_.push_back(static_cast<std::uint16_t>(place));
  }
}

Probe Prober::probe_groups(const Conjunction& conjunction, std::size_t aims) const {
  std::vector<std::uint32_t> members(sizes_.size());
  std::iota(members.begin(), members.end(), 0);
  for (const std::size_t part : conjunction) {
    const Condition& condition = survey_.catalogue.conditions[part];
    std::erase_if(members,
                  [&](std::uint32_t group) { return !condition.codes[codes_[condition.dimension][group]]; });
  }
  Probe probe = empty_probe(survey_, axis_, aims);
  for (const std::uint32_t group : members) probe.histogram[codes_[axis_.index][group]] += sizes_[group];
  for (const std::size_t dimension : beside_) {
    const std::size_t code_count = survey_.catalogue.dimensions[dimension].code_count();
    const std::size_t outcomes = outcomes_.size();
    const Code* codes = codes_[dimension].data();
    std::vector<std::uint32_t> rows(code_count * outcomes);
    for (const std::uint32_t group : members)
      rows[codes[group] * outcomes + outcome_of_[group]] += sizes_[group];
    ByCode splits(code_count * aims);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t aim = 0; rows[i] > 0 && aim < aims; ++aim)
        add_rows(splits[i / outcomes * aims + aim], outcomes_[i % outcomes][aim], rows[i]);
    }
    add_dimension(dimension, std::move(splits), probe);
  }
  return probe;
}

std::vector<Probe> Prober::in_sample(const std::vector<Aim>& aims,
                                     const std::vector<Conjunction>& conjunctions, std::size_t threads) {
  group_sample(aims);
  std::vector<Probe> probes(conjunctions.size());
  log::run_in_order(threads, probes.size(), [&](std::size_t i) {
    probes[i] = probe_groups(conjunctions[i], aims.size());
    return log::Commit();
  });
  return probes;
}

std::vector<Probe> Prober::in_log(const std::vector<Aim>& aims, const std::vector<Conjunction>& conjunctions,
                                  log::Log& log) const {
  // The field alone, and then the aims together with each few of the other dimensions.
  log::MarginalQuery query{survey_.accepted, {}, dimensions_with(aims), {{axis_.index}}};
  std::vector<std::size_t> places(aims.size());
  std::iota(places.begin(), places.end(), turns_.size());
  const std::vector<double> sizes = dimension_sizes(survey_);
  double combinations = HUGE_VAL;
  for (const std::size_t dimension : beside_) {
    const double size = std::max(sizes[dimension], 2.0);
    if (combinations * size > kCombinationsInASet) {
      query.sets.push_back(places);
      combinations = 1;
    }
    combinations *= size;
    query.sets.back().push_back(dimension);
  }
  for (const Conjunction& conjunction : conjunctions)
    query.segments.push_back(rules::all_of(conditions_in(conjunction, survey_.catalogue)));

  const std::vector<log::Groups> counts = log.marginals(query);
  std::vector<Probe> probes(conjunctions.size(), empty_probe(survey_, axis_, aims.size()));
  for (std::size_t place = 0; place < counts.size(); ++place) {
    const log::Groups& groups = counts[place];
    const std::vector<std::size_t>& set = query.sets[place % query.sets.size()];
    Probe& probe = probes[place / query.sets.size()];
    for (std::size_t group = 0; set.size() == 1 && group < groups.rows.size(); ++group)
      probe.histogram[groups.codes[0][group]] += groups.rows[group];
    for (std::size_t part = aims.size(); part < set.size(); ++part) {
      ByCode splits(query.dimensions[set[part]].code_count() * aims.size());
      for (std::size_t group = 0; group < groups.rows.size(); ++group) {
        for (std::size_t aim = 0; aim < aims.size(); ++aim) {
          add_rows(splits[groups.codes[part][group] * aims.size() + aim], groups.codes[aim][group],
                   static_cast<double>(groups.rows[group]));
        }
      }
      add_dimension(set[part], std::move(splits), probe);
    }
  }
  return probes;
}

}  // namespace satbo::audit
