#include "audit/deep/exploration.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/budget/packing.hpp"
#include "audit/deep/climb.hpp"
#include "log/pipeline.hpp"

namespace satbo::audit {
namespace {

/// Each costs a few tenths of a second, and scans.
constexpr std::size_t kMostFields = 3;
constexpr std::size_t kMostFieldsAskedFor = 8;
/// With more dimensions than this, most triples of them are in no marginal, so faint signs are followed too.
constexpr std::size_t kMostOfANarrowLog = 15;

/// The sample's probes are free, so its beam is wide, and it goes on for so many rounds after each hole.
constexpr std::size_t kProbesOfTheSample = 48;
constexpr std::size_t kRoundsAfterAHole = 8;
constexpr std::size_t kMostRoundsOnTheSample = 30;
/// One to start, one for each further condition, and two to judge an empty conjunction and a wider one.
constexpr std::size_t kMostRoundsOnTheLog = 7;
/// Too late for a new start: to probe it, to leap, and to judge.
constexpr std::size_t kRoundsFromOneCondition = 3;
/// For counting the gaps and the money at stake, and for one more question.
constexpr std::size_t kRoundsKeptBack = 3;
/// A scan groups each row once for each conjunction that it meets, so this many times on average.
constexpr double kMostTraffic = 4;
/// What the luckiest of hundreds of steps shows in pure noise.
constexpr double kShortfallOfNoise = 8;
constexpr std::size_t kHintsFromTheSample = 6;
/// The sample is searched so widely that its noise reaches further.
constexpr double kShortfallOfAHint = 11;

class Explorer {
 public:
  Explorer(const Survey& survey, log::Log& log, Allowance& allowance, const Settings& settings,
           const Notices& notices)
      : survey_(survey), log_(log), allowance_(allowance), settings_(settings), notices_(notices) {}

  void explore(const Axis& axis, const std::vector<Hole>& known, bool follows_signs) {
    const std::vector<Aim> aims = aims_for(survey_, axis, known);
    if (aims.empty() || dimensions_beside(survey_, axis.index).size() <= settings_.depth) return;
    Prober prober(survey_, axis);
    Climb on_sample(survey_, axis, aims, guide(kShortfallOfNoise / 2), settings_);
    climb_sample(on_sample, prober);
    if (survey_.is_complete) return keep(on_sample, false);

    Climb on_log(survey_, axis, aims, guide(kShortfallOfNoise), settings_);
    bool has_nominees = false;
    for (const DeepHole& nominee : on_sample.found()) {
      if (nominee.conjunction.size() <= settings_.depth) continue;
      has_nominees = true;
      for (const Conjunction& needed : with_its_parts(nominee.conjunction)) on_log.insist_on(needed);
    }
    if (!has_nominees && !follows_signs) return;
    for (const Conjunction& hint : on_sample.most_promising(kHintsFromTheSample, kShortfallOfAHint))
      on_log.insist_on(hint);
    const bool was_asked = climb_log(on_log, prober, axis.field.name, follows_signs);
    keep(was_asked ? on_log : on_sample, !was_asked);
  }

  Exploration result;

 private:
  std::unique_ptr<Guide> guide(double least_shortfall) const {
    const std::string own = settings_.method == "sat-bo" ? "sat-bo" : "adaptive";
    return make_guide(settings_.guide.empty() ? own : settings_.guide, least_shortfall, settings_);
  }

  std::ptrdiff_t deep_holes(const Climb& climb) const {
    return std::ranges::count_if(climb.found(), [&](const DeepHole& found) {
      return found.hole && found.conjunction.size() > settings_.depth;
    });
  }

  void climb_sample(Climb& climb, Prober& prober) {
    for (std::size_t round = 0, last = kRoundsAfterAHole; round < std::min(last, kMostRoundsOnTheSample);
         ++round) {
      const std::vector<Conjunction> chosen = climb.next(kProbesOfTheSample, HUGE_VAL);
      if (chosen.empty()) break;
      if (allowance_.deadline().passed()) {
        result.ran_out_of_time = true;
        break;
      }
      const std::ptrdiff_t before = deep_holes(climb);
      climb.take_in(chosen, prober.in_sample(climb.aims(), chosen, log::thread_count(settings_.threads)));
      if (deep_holes(climb) > before) last = round + 1 + kRoundsAfterAHole;
    }
    climb.conclude();
  }

  std::size_t rounds_left() const {
    return std::min(kMostRoundsOnTheLog - rounds_,
                    allowance_.rounds() - std::min(allowance_.rounds(), kRoundsKeptBack));
  }

  /// Returns whether there was a scan for it.
  bool climb_log(Climb& climb, const Prober& prober, const std::string& field, bool follows_signs) {
    const std::size_t before = rounds_;
    for (; rounds_left() > 0; ++rounds_) {
      const std::vector<Conjunction> chosen =
          climb.next(static_cast<std::size_t>(settings_.batch), follows_signs ? kMostTraffic : 0,
                     rounds_left() < kRoundsFromOneCondition ? 1 : 0);
      if (chosen.empty()) break;
      if (allowance_.is_late()) {
        result.ran_out_of_time = true;
        break;
      }
      notices_.progress(fmt::format("Exploring {}, step {}", field, rounds_ - before + 1));
      climb.take_in(chosen,
                    allowance_.ask_in_a_round([&] { return prober.in_log(climb.aims(), chosen, log_); }));
    }
    climb.conclude();
    return rounds_ > before;
  }

  void keep(const Climb& climb, bool needs_scaling) {
    for (const DeepHole& found : climb.found()) {
      if (!found.hole) continue;
      Hole& hole = result.holes.emplace_back(*found.hole);
      if (needs_scaling) scale_to_log(hole, survey_.sample);
    }
  }

  const Survey& survey_;
  log::Log& log_;
  Allowance& allowance_;
  const Settings& settings_;
  const Notices& notices_;
  std::size_t rounds_ = 0;
};

/// The main amount first, and then those on which the rules make most demands.
std::vector<std::size_t> fields_to_explore(const Survey& survey, const Settings& settings, std::size_t most) {
  std::vector<std::size_t> demands(survey.axes.size());
  for (const rules::Rule& rule : survey.rules.rules) {
    for (const std::size_t field : fields_of(rule.body)) ++demands[field];
  }
  if (survey.amount) demands[*survey.amount] = SIZE_MAX;
  std::vector<std::size_t> fields = tampered_fields(survey, settings);
  if (settings.fields.empty()) std::erase_if(fields, [&](std::size_t field) { return demands[field] == 0; });
  std::ranges::stable_sort(fields, std::greater(), [&](std::size_t field) { return demands[field]; });
  fields.resize(std::min(fields.size(), most));
  return fields;
}

}  // namespace

Exploration explore(const Survey& survey, log::Log& log, const std::vector<Hole>& known, Allowance& allowance,
                    const Settings& settings, const Notices& notices) {
  if (settings.deepest <= settings.depth) return {};
  // A file's exact audit takes a second or two, and a thorough exploration would take several times that.
  const bool is_thorough = !settings.fields.empty() || allowance.is_budgeted() || log.is_remote();
  const std::size_t most_fields = !settings.fields.empty()  ? kMostFieldsAskedFor
                                  : allowance.is_budgeted() ? kMostFields
                                                            : 1;
  Explorer explorer(survey, log, allowance, settings, notices);
  for (const std::size_t field : fields_to_explore(survey, settings, most_fields)) {
    explorer.explore(survey.axes[field], known,
                     is_thorough && dimensions_beside(survey, field).size() > kMostOfANarrowLog);
  }
  return std::move(explorer.result);
}

}  // namespace satbo::audit
