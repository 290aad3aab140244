#include "audit/budget/hole_plan.hpp"

#include <algorithm>
#include <utility>

#include "audit/deep/exploration.hpp"
#include "log/memory.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {
namespace {

constexpr std::size_t kMostGroupsFetched = 300'000;
/// A code and its part of the index.
constexpr std::size_t kBytesPerCell = 5;
/// From 1 GiB of memory up, this limit comes first, so that more memory changes no finding.
constexpr std::size_t kMostCellsHeld = 100'000'000;

/// By Chao's estimate, from the groups that the sample has once and twice. It errs on the low side.
double likely_groups(const Survey& survey) {
  const log::Groups groups = survey.sample_groups();
  const auto once = static_cast<double>(std::ranges::count(groups.rows, 1));
  const auto twice = static_cast<double>(std::ranges::count(groups.rows, 2));
  return static_cast<double>(groups.rows.size()) + once * (once - 1) / (2 * (twice + 1));
}

DimensionSet with_field(DimensionSet dimensions, std::size_t field) {
  dimensions.push_back(field);
  std::ranges::sort(dimensions);
  dimensions.erase(std::unique(dimensions.begin(), dimensions.end()), dimensions.end());
  return dimensions;
}

}  // namespace

HolePlan::HolePlan(const Survey& survey, log::Log& log, Allowance& allowance, const Settings& settings,
                   const Notices& notices)
    : survey_(survey),
      log_(log),
      allowance_(allowance),
      settings_(settings),
      notices_(notices),
      method_(settings.method) {
  if (survey.is_complete) allowance.make_rounds_free();
  std::optional<log::Groups> groups;
  if (survey.is_complete || method_ == "auto" || method_ == "exact") groups = group_whole_log();
  if (method_ == "auto") method_ = groups ? "exact" : "adaptive";
  if (is_budgeted()) allowance.count_rounds();
  if (allowance.rounds() == 0)
    throw InputError("--max-queries leaves no scan for counting gaps; allow at least 4");
  if (groups) {
    counted_ =
        find_holes(survey, whole_grouping(std::move(*groups)), settings, allowance.deadline(), notices);
  } else {
    search_marginals();
  }
  const auto is_new = [&](const Hole& hole) {
    return hole.conditions.size() > settings.depth || !was_counted(hole.dimensions, hole.field);
  };
  Exploration deep = explore(survey, log, counted_.holes, allowance, settings, notices);
  std::ranges::copy_if(deep.holes, std::back_inserter(counted_.holes), is_new);
  counted_.completeness.add({.out_of_time = deep.ran_out_of_time, .budgeted = is_budgeted()});
}

std::optional<log::Groups> HolePlan::group_whole_log() {
  if (survey_.is_complete) return survey_.sample_groups();
  const bool is_required = method_ == "exact";
  if (allowance_.scans() < 2) {
    if (!is_required) return std::nullopt;
    throw InputError(
        "--max-queries leaves too few scans for --method exact; allow 6, or use --method adaptive");
  }
  const std::size_t cells = std::min(log::memory_for_groups(settings_.memory) / kBytesPerCell,
                                     is_required ? SIZE_MAX : kMostCellsHeld);
  const std::size_t limit = log_.is_remote()
                                ? kMostGroupsFetched
                                : cells / std::max<std::size_t>(survey_.catalogue.dimensions.size(), 1);
  // A query that is likely to fail is not worth a scan: it is the dearest of them all.
  if (!is_required && survey_.profile.rows > limit && 2 * likely_groups(survey_) > static_cast<double>(limit))
    return std::nullopt;
  notices_.progress("Grouping the log");
  std::optional<log::Groups> groups = allowance_.ask([&] {
    return log_.group({survey_.accepted, survey_.catalogue.dimensions, {}, limit});
  });
  if (!groups && is_required) {
    throw InputError(log_.is_remote()
                         ? "the grouped counts of this log are too large to fetch; use --method adaptive"
                         : "the grouped counts of this log don't fit in --memory; use --method adaptive");
  }
  return groups;
}

void HolePlan::search_marginals() {
  const std::vector<DimensionSet>& sets = marginals_.emplace();
  of_sample_ = search_sample();
  if (allowance_.rounds() < 2) return;  // The last one counts the gaps.
  std::vector<Hole> widest = of_sample_->holes;
  std::ranges::stable_sort(widest, std::greater(), &Hole::reach);
  std::vector<DimensionSet> suggested;
  suggested.reserve(widest.size());
  for (const Hole& hole : widest) suggested.push_back(with_field(hole.dimensions, hole.field));
  std::vector<std::size_t> fields = tampered_fields(survey_, settings_);
  std::ranges::stable_sort(fields, std::greater(), [&](std::size_t field) {
    return std::pair(field == survey_.amount, survey_.axes[field].mentions.in_a_rule);
  });
  *marginals_ = pack_marginals(survey_, fields, suggested);
  if (sets.empty()) return;

  const std::vector<log::Dimension>& dimensions = survey_.catalogue.dimensions;
  notices_.progress("Counting each field by the others");
  std::vector<log::Groups> counts = allowance_.ask_in_a_round([&] {
    return log_.marginals({survey_.accepted, {rules::truth(true)}, dimensions, sets});
  });
  std::vector<Grouping> groupings(sets.size());
  for (std::size_t i = 0; i < sets.size(); ++i) {
    groupings[i].dimensions.resize(dimensions.size());
    groupings[i].groups.codes.resize(dimensions.size());
    groupings[i].groups.rows = std::move(counts[i].rows);
    for (std::size_t part = 0; part < sets[i].size(); ++part) {
      groupings[i].dimensions[sets[i][part]] = true;
      groupings[i].groups.codes[sets[i][part]] = std::move(counts[i].codes[part]);
    }
  }
  counted_ = find_holes(survey_, std::move(groupings), settings_, allowance_.deadline(), notices_);
}

bool HolePlan::was_counted(DimensionSet dimensions, std::size_t field) const {
  return !marginals_ || is_covered(with_field(std::move(dimensions), field), *marginals_);
}

HoleSearch HolePlan::search_sample() const {
  HoleSearch search = find_holes(survey_, whole_grouping(survey_.sample_groups()), settings_,
                                 allowance_.deadline(), notices_);
  for (Hole& hole : search.holes) scale_to_log(hole, survey_.sample);
  return search;
}

HoleSearch HolePlan::holes() {
  HoleSearch search = counted_;
  if (marginals_) {
    const HoleSearch guessed = of_sample_ ? *std::exchange(of_sample_, std::nullopt) : search_sample();
    search.completeness.add(guessed.completeness);
    std::ranges::copy_if(guessed.holes, std::back_inserter(search.holes),
                         [&](const Hole& hole) { return !was_counted(hole.dimensions, hole.field); });
  }
  notices_.progress("Searching for relations between fields");
  add_relations(search, survey_, settings_, allowance_.deadline());
  return search;
}

}  // namespace satbo::audit
