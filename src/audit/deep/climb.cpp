#include "audit/deep/climb.hpp"

#include <algorithm>
#include <cmath>

#include "audit/deep/verdict.hpp"
#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// On the way to a true hole, each step's own surprise is more than this share of the whole one. A condition
/// that only rides on a strong neighbour has far less.
constexpr double kShareOfAStep = 0.44;
constexpr std::size_t kProspectsOfAProbe = 12;
constexpr std::size_t kProspectsOfTheRoot = 60;
/// Each takes a probe for every one of its conditions.
constexpr std::size_t kMostJudgedAtOnce = 12;
/// Most of them are one hole over again, with some further condition.
constexpr std::size_t kMostEmptyKept = 1000;

/// Whether most of the rows are among the others.
bool lies_mostly_in(const log::Bitmap& rows, const log::Bitmap& others) {
  return rows.any() && 2 * count_both(rows, others) >= rows.count();
}

}  // namespace

Climb::Climb(const Survey& survey, const Axis& axis, std::vector<Aim> aims, std::unique_ptr<Guide> guide,
             const Settings& settings)
    : survey_(survey),
      all_(survey.catalogue.conditions),
      axis_(axis),
      aims_(std::move(aims)),
      guide_(std::move(guide)),
      settings_(settings) {}

void Climb::insist_on(const Conjunction& conjunction) {
  if (!known_.contains(conjunction) && std::ranges::count(insisted_, conjunction) == 0)
    insisted_.push_back(conjunction);
}

log::Bitmap Climb::rows_of(const Conjunction& conjunction) const {
  return survey_.sample.meeting_all(conditions_in(conjunction, survey_.catalogue));
}

/// Whether all but one of its dimensions, and at least two, are those of a hole that holds some of its rows.
bool Climb::is_explained(const Conjunction& conjunction) const {
  return std::ranges::any_of(found_, [&](const DeepHole& found) {
    const auto shared = std::ranges::count_if(conjunction, [&](std::size_t part) {
      return std::ranges::any_of(found.conjunction, [&](std::size_t other) {
        return all_[other].dimension == all_[part].dimension;
      });
    });
    return shared >= std::max<std::ptrdiff_t>(2, std::ssize(conjunction) - 1) &&
           count_both(rows_of(conjunction), rows_of(found.conjunction)) > 0;
  });
}

std::vector<Conjunction> Climb::next(std::size_t most, double most_traffic) {
  std::vector<Conjunction> chosen = std::exchange(insisted_, {});
  if (known_.empty()) return chosen;
  const auto traffic_of = [&](const Conjunction& conjunction) {
    return survey_.sample.weight(rows_of(conjunction)) / static_cast<double>(survey_.profile.rows);
  };
  double traffic = 0;
  for (const Conjunction& conjunction : chosen) traffic += traffic_of(conjunction);
  for (const Conjunction& conjunction : guide_->choose(most)) {
    if (is_explained(conjunction)) {
      guide_->learn({conjunction, 0, 0}, {});
    } else if (traffic + traffic_of(conjunction) <= most_traffic &&
               std::ranges::count(chosen, conjunction) == 0) {
      traffic += traffic_of(conjunction);
      chosen.push_back(conjunction);
    }
  }
  return chosen;
}

/// A condition on a dimension that the conjunction has takes the old one's place, if it is narrower.
std::optional<Conjunction> Climb::narrowed_by(const Conjunction& conjunction, std::size_t condition) const {
  const Condition& added = all_[condition];
  for (const std::size_t part : conjunction) {
    if (all_[part].dimension != added.dimension) continue;
    if (!std::ranges::equal(added.codes, all_[part].codes, std::less_equal())) return std::nullopt;
    return with(without(conjunction, part), condition);
  }
  return conjunction.size() < settings_.deepest ? std::optional(with(conjunction, condition)) : std::nullopt;
}

void Climb::note_if_empty(const Conjunction& conjunction, std::size_t aim, const Split& split) {
  if (conjunction.empty() || split.inside > settings_.tolerance * split.open) return;
  if (const double own = surprise_within(root_.own[aim], split); own >= kSurpriseOfANominee)
    empty_.push_back({conjunction, aim, own});
}

/// The condition of each dimension that falls shortest, by a quick measure, and the widest that leaves the
/// aim empty.
std::vector<std::size_t> Climb::best_of_each_dimension(const Conjunction& conjunction, const Split& own,
                                                       const std::vector<Split>& narrowed) const {
  struct Best {
    double merit = 0;
    std::size_t condition = 0;
  };
  std::vector<Best> best(2 * survey_.catalogue.dimensions.size());
  const double rate = own.inside / own.open;
  for (std::size_t condition = 0; condition < narrowed.size(); ++condition) {
    const Split& split = narrowed[condition];
    const double missing = rate * split.open - split.inside;
    if (split.open < kLeastSupport || !(missing >= 1)) continue;
    const bool is_empty = split.inside <= settings_.tolerance * split.open;
    const double merit = missing * missing / (split.open * (own.open - split.open));
    Best& known = best[2 * all_[condition].dimension + (is_empty ? 1 : 0)];
    if (merit > known.merit && narrowed_by(conjunction, condition)) known = {merit, condition};
  }
  std::vector<std::size_t> conditions;
  for (const Best& own_best : best) {
    if (own_best.merit > 0) conditions.push_back(own_best.condition);
  }
  return conditions;
}

std::vector<Prospect> Climb::prospects_in(const Conjunction& conjunction, const Probe& probe) {
  std::map<std::size_t, Prospect> by_dimension;
  for (std::size_t aim = 0; aim < aims_.size(); ++aim) {
    note_if_empty(conjunction, aim, probe.own[aim]);
    for (const std::size_t condition :
         best_of_each_dimension(conjunction, probe.own[aim], probe.narrowed[aim])) {
      const Split& split = probe.narrowed[aim][condition];
      const double step = surprise_within(probe.own[aim], split);
      Conjunction narrower = narrowed_by(conjunction, condition).value();
      const double from_alone = surprise_within(root_.narrowed[aim][condition], split);
      const double least_step = conjunction.empty() ? step : std::min(step, from_alone);
      if (least_step >= kSurpriseOfANomineesPart) note_if_empty(narrower, aim, split);
      const double shortfall = std::min(surprise_within(root_.own[aim], split), least_step / kShareOfAStep);
      Prospect& best = by_dimension[all_[condition].dimension];
      if (shortfall >= best.shortfall) best = {std::move(narrower), shortfall, split.open};
    }
  }
  std::vector<Prospect> prospects;
  prospects.reserve(by_dimension.size());
  for (auto& [dimension, prospect] : by_dimension) prospects.push_back(std::move(prospect));
  std::ranges::stable_sort(prospects, std::greater(), &Prospect::shortfall);
  prospects.resize(
      std::min(prospects.size(), conjunction.empty() ? kProspectsOfTheRoot : kProspectsOfAProbe));
  return prospects;
}

void Climb::take_in(const std::vector<Conjunction>& conjunctions, const std::vector<Probe>& probes) {
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Probe& probe = probes[i];
    if (conjunctions[i].empty()) root_ = probe;
    double shortfall = 0;
    for (std::size_t aim = 0; aim < aims_.size(); ++aim)
      shortfall = std::max(shortfall, surprise_within(root_.own[aim], probe.own[aim]));
    known_[conjunctions[i]] = {probe.histogram, probe.own, shortfall};
    guide_->learn({conjunctions[i], shortfall, static_cast<double>(total(probe.histogram))},
                  prospects_in(conjunctions[i], probe));
  }
  judge_empty_ones(false);
}

/// The parts of an empty conjunction are probed for its evidence, and that brings up any wider one beside it.
void Climb::judge_empty_ones(bool is_last_chance) {
  std::ranges::stable_sort(empty_, std::greater(), &Empty::surprise);
  empty_.resize(std::min(empty_.size(), kMostEmptyKept));
  log::Bitmap taken(survey_.sample.size());
  for (const DeepHole& found : found_) taken |= rows_of(found.conjunction);
  log::Bitmap awaited(survey_.sample.size());
  std::size_t waiting = 0;
  std::vector<Empty> left;
  for (const Empty& empty : std::exchange(empty_, {})) {
    const log::Bitmap rows = rows_of(empty.conjunction);
    if (lies_mostly_in(rows, taken) ||
        std::ranges::count(found_, empty.conjunction, &DeepHole::conjunction) > 0)
      continue;
    std::vector<Conjunction> needed{empty.conjunction};
    for (const std::size_t part : empty.conjunction) needed.push_back(without(empty.conjunction, part));
    std::erase_if(needed, [&](const Conjunction& conjunction) { return known_.contains(conjunction); });
    if (lies_mostly_in(rows, awaited) ||
        (!needed.empty() && (is_last_chance || waiting == kMostJudgedAtOnce))) {
      left.push_back(empty);
    } else if (!needed.empty()) {
      for (const Conjunction& conjunction : needed) insist_on(conjunction);
      left.push_back(empty);
      awaited |= rows;
      ++waiting;
    } else if (std::optional<DeepHole> found = judge(empty)) {
      taken |= rows;
      const rules::Expr elsewhere =
          not_true(rules::all_of(conditions_in(empty.conjunction, survey_.catalogue)));
      for (Aim& aim : aims_) {
        if (aim.code == aims_[empty.aim].code) aim.open = rules::all_of({aim.open, elsewhere});
      }
      found_.push_back(std::move(*found));
    }
  }
  empty_ = std::move(left);
}

std::optional<DeepHole> Climb::judge(const Empty& empty) const {
  const auto counts_of = [&](const Conjunction& conjunction) {
    const Known& known = known_.at(conjunction);
    return Counted{&known.histogram, known.splits[empty.aim]};
  };
  DeepCase deep{empty.conjunction, aims_[empty.aim].code, counts_of(empty.conjunction), counts_of({})};
  for (const std::size_t part : empty.conjunction)
    deep.parts.push_back(counts_of(without(empty.conjunction, part)));
  if (!is_worth_asking(deep)) return std::nullopt;
  return DeepHole{empty.conjunction, hole_of(deep, survey_, axis_, settings_.tolerance)};
}

std::vector<Conjunction> Climb::most_promising(std::size_t most, double least_shortfall) const {
  std::multimap<double, Conjunction, std::greater<>> ranked;
  for (const auto& [conjunction, known] : known_) {
    const double excess = known.shortfall - least_shortfall * static_cast<double>(conjunction.size());
    if (excess > 0 && !is_explained(conjunction)) ranked.emplace(excess, conjunction);
  }
  std::vector<Conjunction> best;
  for (const auto& [excess, conjunction] : ranked) {
    if (best.size() < most) best.push_back(conjunction);
  }
  return best;
}

}  // namespace satbo::audit
