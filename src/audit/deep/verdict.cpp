#include "audit/deep/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/clustering.hpp"
#include "audit/holes/regions.hpp"
#include "audit/holes/surprise.hpp"

namespace satbo::audit {
namespace {

double weakest_part(const DeepCase& deep) {
  double least = HUGE_VAL;
  for (const Counted& part : deep.parts) least = std::min(least, surprise_within(part.split, deep.own.split));
  return least;
}

std::optional<Region> region_of(const DeepCase& deep, const RegionFinder& finder) {
  if (deep.code != 0) return finder.among({deep.code});
  std::vector<const Histogram*> parents;
  parents.reserve(deep.parts.size());
  for (const Counted& part : deep.parts) parents.push_back(part.histogram);
  // Where several conditions each make amounts a little smaller, they thin out early. A limit has an edge.
  for (Region& region : finder.conditional(*deep.own.histogram, parents)) {
    if (region.shape == Region::Shape::Above && (region.sharp || region.bound == 0)) return std::move(region);
  }
  return std::nullopt;
}

}  // namespace

double surprise_within(const Split& whole, const Split& part) {
  return surprise(whole.open, whole.inside, part.open, part.inside);
}

bool is_worth_asking(const DeepCase& deep) {
  return surprise_within(deep.overall.split, deep.own.split) >= kSurpriseOfANominee &&
         weakest_part(deep) >= kSurpriseOfANomineesPart;
}

std::optional<Hole> hole_of(const DeepCase& deep, const Survey& survey, const Axis& axis, double tolerance) {
  std::optional<Region> region = region_of(deep, RegionFinder(axis, tolerance));
  if (!region) return std::nullopt;
  Hole hole{axis.index, conditions_in(deep.conjunction, survey.catalogue), std::move(*region),
            total(*deep.own.histogram)};
  const Sample& sample = survey.sample;
  const log::Bitmap& inside = sample.meeting(hole.region.condition(axis.subject()));
  double discount = 1;
  double rate = 1;
  for (std::size_t i = 0; i < deep.parts.size(); ++i) {
    const Condition& condition = survey.catalogue.conditions[deep.conjunction[i]];
    const log::Bitmap around =
        sample.meeting_all(conditions_in(without(deep.conjunction, deep.conjunction[i]), survey.catalogue));
    discount =
        std::max(discount, clustering(survey, around, sample.meeting(condition.expr), inside, hole.fields()));
    const Histogram& wider = *deep.parts[i].histogram;
    rate = std::min(rate,
                    static_cast<double>(total(wider, hole.region.codes)) / static_cast<double>(total(wider)));
    hole.dimensions.push_back(condition.dimension);
  }
  const auto conditions = static_cast<double>(survey.catalogue.conditions.size());
  const double conjunctions = std::exp(log_choose(conditions, static_cast<double>(deep.parts.size())));
  if (surprise_within(deep.overall.split, deep.own.split) < discount * surprise_needed(conjunctions) ||
      weakest_part(deep) < discount * surprise_needed(conditions))
    return std::nullopt;
  hole.expected = rate * static_cast<double>(hole.support);
  hole.reach = deep.own.split.open;
  return hole;
}

}  // namespace satbo::audit
