#include "audit/hole_search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/holes/sifter.hpp"
#include "audit/holes/unsearched.hpp"
#include "audit/relations/relations.hpp"
#include "audit/survey/association.hpp"
#include "audit/wording.hpp"
#include "log/pipeline.hpp"

namespace satbo::audit {

namespace {

/// Whether the field is always worked out from others, so that any other change to it breaks this as well.
bool pins_its_field(const Hole& hole, const Survey& survey) {
  const Relation& relation = hole.region.relation;
  const auto is_always_there = [&](std::size_t field) {
    return survey.profile.fields[field].present == survey.profile.rows;
  };
  return hole.conditions.empty() && relation.is_identity() && relation.subject->field == hole.field &&
         hole.field != survey.amount && !survey.axes[hole.field].mentions.has_one_sided_bound &&
         std::ranges::all_of(fields_of(relation.claim), is_always_there);
}

/// Laying out every dimension for every field takes time by the square of the width. Past this many cells,
/// each field gets only the dimensions that the rules branch on most, and those that the sample ties to it.
constexpr double kMostCellsLaidOut = 4e8;
constexpr std::size_t kMostBranchingDimensions = 3;
constexpr std::size_t kMostRelatedDimensions = 12;

std::vector<bool> dimensions_for(const Survey& survey, const Axis& axis, double cells) {
  const std::size_t count = survey.catalogue.dimensions.size();
  std::vector<bool> wanted(count, true);
  if (cells <= kMostCellsLaidOut || survey.axes.size() <= kMostBranchingDimensions + kMostRelatedDimensions)
    return wanted;
  std::vector<std::pair<double, std::size_t>> branching(survey.axes.size());
  std::vector<std::pair<double, std::size_t>> related;
  for (const Axis& other : survey.axes) {
    wanted[other.index] = false;
    branching[other.index].second = other.index;
    if (&other != &axis) related.emplace_back(shortfall(axis, other), other.index);
  }
  for (const rules::Rule& rule : survey.rules.rules) {
    for (const std::size_t field : fields_of(rule.precondition)) ++branching[field].first;
  }
  for (const auto& [ranked, most] :
       {std::pair(&branching, kMostBranchingDimensions), {&related, kMostRelatedDimensions}}) {
    std::ranges::sort(*ranked, std::greater());
    for (std::size_t i = 0; i < most && (*ranked)[i].first > 0; ++i) wanted[(*ranked)[i].second] = true;
  }
  return wanted;
}

}  // namespace

std::vector<Grouping> whole_grouping(log::Groups groups) {
  std::vector<Grouping> groupings;
  groupings.push_back({std::vector<bool>(groups.codes.size(), true), std::move(groups)});
  return groupings;
}

HoleSearch find_holes(const Survey& survey, std::vector<Grouping> groupings, const Settings& settings,
                      const Deadline& deadline, const Notices& notices) {
  HoleSearch search;
  const std::vector<std::size_t> fields = tampered_fields(survey, settings);
  search.completeness.conditions_narrowed = survey.catalogue.narrowed && settings.depth > 0;
  const bool is_whole = groupings.size() == 1 && std::ranges::count(groupings[0].dimensions, false) == 0;
  // Each index can be as large as the log, so a large log has one at a time.
  constexpr double kMostCellsTwice = 3e7;
  const double cells =
      is_whole ? static_cast<double>(groupings[0].groups.rows.size() * groupings[0].groups.codes.size()) : 0;
  const std::size_t threads = cells > kMostCellsTwice ? 1 : log::thread_count(settings.threads);
  log::run_in_order(threads, fields.size(), [&](std::size_t done) -> log::Commit {
    const Axis& axis = survey.axes[fields[done]];
    // One hard field may take more than its share of the time, but not all of it.
    const Deadline own(deadline.seconds_left() *
                       std::min(0.8, 3.0 / static_cast<double>(fields.size() - done)));
    const std::vector<bool> wanted = dimensions_for(survey, axis, cells * static_cast<double>(fields.size()));
    const bool is_last_use = fields.size() == 1 || (threads == 1 && done + 1 == fields.size());
    std::vector<HistogramIndex> parts;
    for (Grouping& grouping : groupings) {
      if (grouping.dimensions[axis.index])
        parts.emplace_back(grouping.groups, is_last_use, survey.catalogue, axis.index,
                           is_whole ? wanted : grouping.dimensions);
    }
    if (parts.empty()) return {};
    Histograms histograms(std::move(parts));
    const RegionFinder finder(axis, settings.tolerance);
    const LatticeResult lattice = search_lattice(survey, axis, histograms, finder, settings.depth, own);
    const Completeness completeness{
        .out_of_time = lattice.out_of_time,
        .conditions_narrowed = lattice.narrowed || std::ranges::count(wanted, false) > 0};
    const Count unsearched = is_whole ? 0 : unsearched_bound(survey, axis, histograms);
    return [&, done, completeness, unsearched, holes = sift(survey, axis, histograms, finder, lattice)] {
      notices.progress(fmt::format("Searching field {} of {}", done + 1, fields.size()));
      search.completeness.add(completeness);
      search.holes.insert(search.holes.end(), holes.begin(), holes.end());
      if (!completeness.out_of_time && !completeness.conditions_narrowed && settings.tolerance == 0)
        search.unsearched[fields[done]] = unsearched;
    };
  });
  return search;
}

void add_relations(HoleSearch& search, const Survey& survey, const Settings& settings,
                   const Deadline& deadline) {
  RelationSearch relations = find_relations(survey, tampered_fields(survey, settings), settings, deadline);
  for (Hole& relation : relations.holes) {
    if (pins_its_field(relation, survey)) {
      std::erase_if(search.holes, [&](const Hole& hole) {
        return hole.field == relation.field && !hole.is_relation() && hole.region.codes[0] != 0 &&
               !is_shallow(hole, survey.axes[hole.field]);
      });
    }
    search.holes.push_back(std::move(relation));
  }
  search.completeness.add({.out_of_time = deadline.passed(), .relations_narrowed = relations.narrowed});
}

}  // namespace satbo::audit
