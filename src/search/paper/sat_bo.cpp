// SAT-BO: TuRBO-1 proposes preferences in a box around the best solution, and a SAT solver turns them into
// solutions, whose values train the Gaussian process. When the box collapses, the search restarts from
// unbiased samples. It assumes little about the objective, and so learns little from each answer.
#include "search/paper/sat_bo.hpp"

#include "search/paper/gaussian_process.hpp"
#include "search/paper/stale_flips.hpp"
#include "search/paper/trust_region.hpp"

namespace satbo::search {
namespace {

constexpr std::size_t kSolutionsPerPreference = 3;
constexpr std::size_t kMaxPreferencesPerRound = 100;
constexpr std::size_t kMaxProcessAnswers = 500;
constexpr int kMaxCandidates = 5000;
constexpr double kPerturbedCoordinates = 20;
constexpr int kFitSteps = 3;

class Turbo : public Method {
 public:
  Turbo(const Setting& setting, PreferenceSolver solver)
      : setting_(setting),
        solver_(std::move(solver)),
        region_(setting.formula.variables, setting.batch),
        process_(setting.formula.variables) {}

  std::vector<Assignment> propose(const History& history, int /*round*/) override {
    judge_last_round(history);
    if (history.size() == restarted_at_ || setting_.formula.variables == 0) {
      return solver_(setting_.batch, setting_.sampler.no_preferences());
    }
    const std::vector<Preferences> suggestions = suggest(history);
    std::vector<Assignment> batch;
    for (std::size_t done = 0; done < suggestions.size(); ++done) {
      const std::size_t share = (setting_.batch - batch.size()) / (suggestions.size() - done);
      std::ranges::move(solver_(share, suggestions[done]), std::back_inserter(batch));
    }
    return batch;
  }

 private:
  void judge_last_round(const History& history) {
    if (judged_ > restarted_at_) {
      const double latest = history.values[history.best(judged_)];
      region_.record_round(latest > best_value_ + 1e-3 * std::abs(best_value_));
    }
    judged_ = history.size();
    if (region_.collapsed()) {
      region_ = TrustRegion(setting_.formula.variables, setting_.batch);
      process_ = GaussianProcess(setting_.formula.variables);
      restarted_at_ = history.size();
    }
    if (history.size() > restarted_at_) best_value_ = history.values[history.best(restarted_at_)];
  }

  /// Thompson sampling: each draw from the posterior picks the candidate that it rates highest.
  std::vector<Preferences> suggest(const History& history) {
    TrainingSet data = training_set(history, restarted_at_, kMaxProcessAnswers);
    data.values = standardised(data.values);
    process_.fit(data, kFitSteps);
    const Candidates candidates = candidates_around(history.solutions[history.best(restarted_at_)]);
    const auto count =
        std::clamp<std::size_t>(setting_.batch / kSolutionsPerPreference, 1, kMaxPreferencesPerRound);
    Eigen::MatrixXf draws = process_.draw(data, candidates, static_cast<int>(count), setting_.random);
    std::vector<Preferences> suggestions(count, {candidates.centre.begin(), candidates.centre.end()});
    for (Eigen::Index draw = 0; draw < draws.cols(); ++draw) {
      Eigen::Index chosen = 0;
      draws.col(draw).maxCoeff(&chosen);
      draws.row(chosen).setConstant(std::numeric_limits<float>::lowest());
      for (const auto& [index, value] : candidates.changes[chosen]) suggestions[draw][index] = value;
    }
    return suggestions;
  }

  Candidates candidates_around(const Assignment& best) {
    const int variables = setting_.formula.variables;
    const Eigen::ArrayXd scales = process_.length_scales();
    // The centre is a corner. Clipped there, a box would rarely reach past 0.5, so it is slid into the cube.
    const Eigen::ArrayXd reach = (region_.side() * scales / std::exp(scales.log().mean())).min(1);
    Candidates candidates{Eigen::VectorXd(variables)};
    std::ranges::copy(best, candidates.centre.begin());
    candidates.changes.resize(std::min(100 * variables, kMaxCandidates));
    for (std::vector<Candidates::Change>& changes : candidates.changes) {
      for (const int index : perturbed_coordinates()) {
        const double step = std::round(10 * reach[index] * setting_.random.uniform()) / 10;
        changes.push_back({index, best[index] != 0 ? 1 - step : step});
      }
    }
    return candidates;
  }

  /// Each with probability 20 / n, found by skipping geometric gaps.
  std::vector<int> perturbed_coordinates() {
    const int variables = setting_.formula.variables;
    const double rate = -std::log1p(-std::min(kPerturbedCoordinates / variables, 1 - 1e-9));
    const auto gap = [&] { return static_cast<int>(-std::log(1 - setting_.random.uniform()) / rate); };
    std::vector<int> indices;
    for (int index = gap(); index < variables; index += 1 + gap()) indices.push_back(index);
    return indices;
  }

  Setting setting_;
  PreferenceSolver solver_;
  TrustRegion region_;
  GaussianProcess process_;
  /// Places in the history.
  std::size_t restarted_at_ = 0;
  std::size_t judged_ = 0;
  double best_value_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_turbo(const Setting& setting, PreferenceSolver solver) {
  return std::make_unique<Turbo>(setting, std::move(solver));
}

std::unique_ptr<Method> make_sat_bo(const Setting& setting, const Strategies& strategies) {
  if (strategies.flip_decisions) return make_turbo(setting, StaleFlips(setting.sampler, strategies));
  return make_turbo(setting,
                    [&sampler = setting.sampler, strategies](std::size_t count, const Preferences& wish) {
                      return sampler.draw(count, wish, strategies);
                    });
}

}  // namespace satbo::search
