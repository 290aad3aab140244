#include "audit/hole_search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/holes/sifter.hpp"
#include "audit/relations/relations.hpp"
#include "audit/wording.hpp"

namespace satbo::audit {

namespace {

/// Whether the field is always worked out from others, so that any other change to it breaks this as well.
bool pins_its_field(const Hole& relation, const Survey& survey) {
  const rules::Expr& broken = relation.region.broken;
  const auto is_always_there = [&](std::size_t field) {
    return survey.profile.fields[field].present == survey.profile.rows;
  };
  return relation.conditions.empty() && broken->op == rules::Op::NotEqual &&
         broken->args[0]->field == relation.field && std::ranges::all_of(fields_of(broken), is_always_there);
}

}  // namespace

std::optional<log::Groups> group_log(const Survey& survey, log::Log& log) {
  constexpr std::size_t kMostGroupsFetched = 300'000;
  if (survey.is_complete) return survey.sample_groups();
  if (log.queries() > 0) {
    // Rows that are alone in the sample foretell the groups to come; a hopeless query is not worth a scan.
    const double alone = static_cast<double>(std::ranges::count(survey.sample_groups().rows, 1)) /
                         static_cast<double>(survey.sample.size() + 1);
    if (alone > 0.5 && alone * static_cast<double>(survey.profile.rows) > 20.0 * kMostGroupsFetched)
      return std::nullopt;
  }
  return log.group({survey.accepted, survey.catalogue.dimensions, {}, kMostGroupsFetched});
}

HoleSearch find_holes(const Survey& survey, log::Groups groups, const Settings& settings,
                      const Deadline& deadline, const Notices& notices) {
  HoleSearch search;
  const std::vector<std::size_t> fields = tampered_fields(survey, settings);
  for (std::size_t done = 0; done < fields.size(); ++done) {
    const Axis& axis = survey.axes[fields[done]];
    notices.progress(fmt::format("Searching {} ({} of {})", axis.field.name, done + 1, fields.size()));
    // One hard field may take more than its share of the time, but not all of it.
    const Deadline own(deadline.seconds_left() *
                       std::min(0.8, 3.0 / static_cast<double>(fields.size() - done)));
    HistogramIndex index(groups, done + 1 == fields.size(), survey.catalogue, axis.index);
    const RegionFinder finder(axis, settings.tolerance);
    const LatticeResult lattice = search_lattice(survey, axis, index, finder, settings.depth, own);
    search.out_of_time = search.out_of_time || lattice.out_of_time;
    search.narrowed = search.narrowed || lattice.narrowed;
    std::ranges::move(sift(survey, axis, index, finder, lattice), std::back_inserter(search.holes));
  }
  notices.progress("Searching for relations between fields");
  for (Hole& relation : find_relations(survey, fields, settings, deadline)) {
    if (pins_its_field(relation, survey)) {
      std::erase_if(search.holes, [&](const Hole& hole) {
        return hole.field == relation.field && hole.region.shape != Region::Shape::Relation &&
               hole.region.codes[0] != 0 && !is_shallow(hole, survey.axes[hole.field]);
      });
    }
    search.holes.push_back(std::move(relation));
  }
  search.out_of_time = search.out_of_time || deadline.passed();
  return search;
}

}  // namespace satbo::audit
