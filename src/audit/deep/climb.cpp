#include "audit/deep/climb.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "audit/deep/verdict.hpp"
#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// A condition's own effect is believed as far as it exceeds three standard deviations.
constexpr double kSquareOfNoise = 9;
constexpr double kSurpriseOfALeap = 6;
constexpr std::size_t kProspectsOfAProbe = 8;
constexpr std::size_t kProspectsOfTheRoot = 200;
/// Each takes a probe for every one of its conditions.
constexpr std::size_t kMostJudgedAtOnce = 12;
/// Most of them are one hole over again, with some further condition.
constexpr std::size_t kMostEmptyKept = 1000;

/// Whether most of the rows are among the others.
bool lies_mostly_in(const log::Bitmap& rows, const log::Bitmap& others) {
  return rows.any() && 2 * count_both(rows, others) >= rows.count();
}

}  // namespace

std::vector<Conjunction> with_its_parts(const Conjunction& conjunction) {
  std::vector<Conjunction> all{conjunction};
  for (const std::size_t part : conjunction) all.push_back(without(conjunction, part));
  return all;
}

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

std::vector<Conjunction> Climb::next(std::size_t most, double most_traffic, std::size_t too_short) {
  std::vector<Conjunction> chosen = std::exchange(insisted_, {});
  if (known_.empty()) return chosen;
  const auto traffic_of = [&](const Conjunction& conjunction) {
    return survey_.sample.weight(rows_of(conjunction)) / static_cast<double>(survey_.profile.rows);
  };
  double traffic = 0;
  for (const Conjunction& conjunction : chosen) traffic += traffic_of(conjunction);
  for (const Conjunction& conjunction : guide_->choose(most)) {
    if (conjunction.size() <= too_short || is_explained(conjunction)) {
      guide_->learn({conjunction, 0, 0}, {});
    } else if (const double more = traffic + traffic_of(conjunction);
               more <= most_traffic && std::ranges::count(chosen, conjunction) == 0) {
      traffic = more;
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

/// How many open rows would be inside if the condition did under this conjunction just what it does alone. So
/// two conditions that each make amounts smaller are no surprise together.
double Climb::expected_inside(const Conjunction& conjunction, const Probe& probe, std::size_t aim,
                              std::size_t condition) const {
  const Split& split = probe.narrowed[aim][condition];
  const double plain = split.open * probe.own[aim].inside / probe.own[aim].open;
  const Split& alone = root_.narrowed[aim][condition];
  const double expected_alone = alone.open * root_.own[aim].inside / root_.own[aim].open;
  const double missing = expected_alone - alone.inside;
  const double variance = expected_alone * (1 - alone.open / root_.own[aim].open);
  if (conjunction.empty() || !(missing > 0)) return plain;
  return plain *
         (1 - missing / expected_alone * std::max(0.0, 1 - kSquareOfNoise * variance / (missing * missing)));
}

/// For each dimension, the step that falls shortest. Empty ones are noted on the way.
std::vector<Climb::Step> Climb::steps_from(const Conjunction& conjunction, const Probe& probe) {
  const std::size_t dimensions = survey_.catalogue.dimensions.size();
  std::vector<Step> best(dimensions + (conjunction.empty() ? all_.size() : 0));
  for (std::size_t aim = 0; aim < aims_.size(); ++aim) {
    const Split& own = probe.own[aim];
    note_if_empty(conjunction, aim, own);
    std::map<std::size_t, std::size_t> widest_empty;
    for (std::size_t condition = 0; condition < all_.size(); ++condition) {
      const Split& split = probe.narrowed[aim][condition];
      if (split.open < kLeastSupport || split.inside * own.open >= own.inside * split.open) continue;
      const double expected = expected_inside(conjunction, probe, aim, condition);
      const double variance = expected * (1 - own.inside / own.open) * (1 - split.open / own.open);
      // Half the square of a normal deviate is about its surprise, and far quicker to work out.
      const double surprise = std::pow(std::max(0.0, expected - split.inside), 2) / (2 * variance + 1);
      const std::size_t dimension = all_[condition].dimension;
      // At the start, a value needn't beat the others of its field.
      Step& known = best[conjunction.empty() && all_[condition].form == Condition::Form::OneValue
                             ? dimensions + condition
                             : dimension];
      const bool is_empty =
          split.inside <= settings_.tolerance * split.open && surprise >= kSurpriseOfANomineesPart / 2;
      if ((surprise <= known.surprise && !is_empty) || !narrowed_by(conjunction, condition)) continue;
      if (surprise > known.surprise) known = {condition, aim, surprise};
      if (!is_empty) continue;
      std::size_t& widest = widest_empty.try_emplace(dimension, condition).first->second;
      if (split.open > probe.narrowed[aim][widest].open) widest = condition;
    }
    for (const auto& [dimension, condition] : widest_empty)
      note_if_empty(narrowed_by(conjunction, condition).value(), aim, probe.narrowed[aim][condition]);
  }
  std::erase_if(best, [](const Step& step) { return step.surprise == 0; });
  std::ranges::stable_sort(best, std::greater(), &Step::surprise);
  best.resize(std::min(best.size(), conjunction.empty() ? kProspectsOfTheRoot : kProspectsOfAProbe));
  return best;
}

std::vector<Prospect> Climb::prospects_in(const Conjunction& conjunction, const Probe& probe) {
  const std::vector<Step> steps = steps_from(conjunction, probe);
  std::vector<Prospect> prospects;
  for (const Step& step : steps) {
    const Split& split = probe.narrowed[step.aim][step.condition];
    prospects.push_back({narrowed_by(conjunction, step.condition).value(),
                         std::min(surprise_within(root_.own[step.aim], split), step.surprise), split.open});
  }
  // All the conditions that a hole still lacks fall short at once, so taking several in one leap saves scans.
  for (std::size_t i = 1; !conjunction.empty() && i < steps.size() && steps[i].surprise >= kSurpriseOfALeap;
       ++i) {
    const Prospect& last = i == 1 ? prospects[0] : prospects.back();
    std::optional<Conjunction> further = narrowed_by(last.conjunction, steps[i].condition);
    if (!further) break;
    const double share = probe.narrowed[steps[i].aim][steps[i].condition].open / probe.own[steps[i].aim].open;
    prospects.push_back({std::move(*further), last.shortfall + steps[i].surprise, last.rows * share});
  }
  return prospects;
}

void Climb::take_in(const std::vector<Conjunction>& conjunctions, const std::vector<Probe>& probes) {
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Probe& probe = probes[i];
    if (conjunctions[i].empty()) root_ = probe;
    double shortfall = 0;
    for (std::size_t aim = 0; aim < aims_.size(); ++aim)
      shortfall = std::max(shortfall, surprise_within(root_.own[aim], probe.own[aim]));
    const std::vector<Prospect> prospects = prospects_in(conjunctions[i], probe);
    known_[conjunctions[i]] = {probe.histogram, probe.own, prospects.empty() ? 0 : prospects[0].shortfall};
    guide_->learn({conjunctions[i], shortfall, static_cast<double>(total(probe.histogram))}, prospects);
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
    std::vector<Conjunction> needed = with_its_parts(empty.conjunction);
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
    if (known.promise >= least_shortfall && !is_explained(conjunction))
      ranked.emplace(known.promise, conjunction);
  }
  std::vector<Conjunction> best;
  for (const auto& [promise, conjunction] : ranked) {
    if (best.size() < most) best.push_back(conjunction);
  }
  return best;
}

}  // namespace satbo::audit
