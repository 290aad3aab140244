// The batch design. Each question is the maximum of one guess at the objective: the surrogate's mean, plus a
// share of a posterior draw's departure from it. Doubt is worth paying for only while enough questions are
// left to settle it, so that share shrinks with the budget, and the last round stays close to the mean. Where
// the surrogate explains little, some questions move only a part of the best solution.
#include "search/adaptive/adaptive.hpp"

#include <numeric>

#include "search/adaptive/maximiser.hpp"
#include "search/adaptive/surrogate.hpp"

namespace satbo::search {
namespace {

constexpr std::size_t kFewestAnswersToFit = 4;
constexpr std::size_t kMaxDraws = 100;
/// A batch this large can spare one question for the mean alone.
constexpr std::size_t kBatchWithGreedySlot = 10;
constexpr int kTriesForNovelty = 8;

/// Each variable's mean over unbiased solutions, or ½ where chance could explain the difference.
VectorXd typical_solution(Sampler& sampler) {
  constexpr int kSamples = 100;
  const Preferences none = sampler.no_preferences();
  VectorXd mean = VectorXd::Constant(std::ssize(none), 0.5);
  for (int count = 2; count <= kSamples; ++count) {
    const std::optional<Assignment> solution = sampler.peek(none);
    if (!solution) break;
    for (Index index = 0; index < mean.size(); ++index)
      mean[index] += ((*solution)[index] - mean[index]) / count;
  }
  for (double& share : mean) share = std::abs(share - 0.5) < 0.15 ? 0.5 : share;
  return mean;
}

/// The share of the answers that tie for last, as where coverage is mostly zero.
double plateau_share(const History& history) {
  const auto ties = std::ranges::count(history.values, std::ranges::min(history.values)) - 1;
  return static_cast<double>(ties) / static_cast<double>(history.size());
}

class Adaptive : public Method {
 public:
  explicit Adaptive(const Setting& setting)
      : setting_(setting),
        variables_(setting.formula.variables),
        maximiser_(setting.formula, setting.sampler, setting.random) {}

  std::vector<Assignment> propose(const History& history, int round) override {
    std::vector<Assignment> batch;
    if (history.size() >= kFewestAnswersToFit &&
        std::ranges::min(history.values) < std::ranges::max(history.values)) {
      batch = follow_surrogate(history, setting_.rounds - 1 - round);
    }
    while (batch.size() < setting_.batch && setting_.sampler.ending() == Ending::kEnough) {
      std::ranges::move(explore(round == 0 ? 0.2 : 0.7), std::back_inserter(batch));
    }
    return batch;
  }

 private:
  /// A random solution. Some lean to true or to false, which finds objectives that are flat at even odds.
  std::vector<Assignment> explore(double chance_of_leaning) {
    Random& random = setting_.random;
    const double lean = random.chance(chance_of_leaning) ? std::cos(std::numbers::pi * random.uniform()) : 0;
    return setting_.sampler.draw(1, Preferences(variables_, (1 + lean) / 2), {.flip_decisions = false});
  }

  std::vector<Assignment> follow_surrogate(const History& history, int rounds_left) {
    if (!surrogate_) surrogate_.emplace(typical_solution(setting_.sampler), setting_.random);
    const double effort = std::min(15.0 / setting_.rounds, 4.0) * (rounds_left == 0 ? 2 : 1);
    const Belief belief = surrogate_->fit(history, std::min(setting_.batch, kMaxDraws), effort);
    const Assignment& incumbent = history.solutions[history.best()];
    const double local_share = 0.3 * belief.roughness + plateau_share(history);
    std::vector<Assignment> batch;
    for (std::size_t slot = 0; slot < setting_.batch; ++slot) {
      const double doubt = doubt_for(slot, rounds_left);
      Polynomial guess{std::vector<double>(variables_)};
      if (doubt > 0) guess.add(belief.draws[slot % belief.draws.size()], doubt);
      if (doubt < 1) guess.add(belief.mean, 1 - doubt);
      Landscape landscape(guess, belief.curvature, incumbent);
      Assignment solution =
          doubt > 0 && setting_.random.chance(local_share)
              ? maximiser_.maximise_within(std::move(landscape), incumbent, some_variables())
              : maximiser_.maximise(std::move(landscape), incumbent,
                                    doubt > 0 ? kQuickSweeps : kThoroughSweeps);
      if (claim_or_vary(solution, rounds_left)) batch.push_back(std::move(solution));
    }
    return batch;
  }

  /// 1 is Thompson sampling, and 0 the mean.
  double doubt_for(std::size_t slot, int rounds_left) const {
    const auto batch = static_cast<double>(setting_.batch);
    if (rounds_left == 0) return 0.5 * static_cast<double>(slot) / batch;
    if (slot == 0 && setting_.batch >= kBatchWithGreedySlot) return 0;
    return std::clamp(0.8 * std::sqrt(rounds_left * batch / variables_), 0.3, 1.0);
  }

  /// Guesses that lead to known solutions are sure of themselves, so their questions go to seeking surprises.
  bool claim_or_vary(Assignment& solution, int rounds_left) {
    for (int tries = 1; tries <= kTriesForNovelty; ++tries) {
      if (setting_.sampler.claim(solution)) return true;
      solution = maximiser_.mutate(solution, rounds_left == 0 ? tries : log_uniform(1, variables_ / 2.0));
    }
    return false;
  }

  std::vector<int> some_variables() {
    std::vector<int> indices(variables_);
    std::iota(indices.begin(), indices.end(), 0);
    setting_.random.shuffle(indices);
    indices.resize(log_uniform(1 + variables_ / 10.0, variables_));
    return indices;
  }

  int log_uniform(double low, double high) {
    return static_cast<int>(std::lround(low * std::pow(high / low, setting_.random.uniform())));
  }

  Setting setting_;
  int variables_;
  Maximiser maximiser_;
  std::optional<Surrogate> surrogate_;
};

}  // namespace

std::unique_ptr<Method> make_adaptive(const Setting& setting) {
  return std::make_unique<Adaptive>(setting);
}

}  // namespace satbo::search
