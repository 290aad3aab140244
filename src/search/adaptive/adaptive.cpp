#include "search/adaptive/adaptive.hpp"

#include <numeric>

#include "search/adaptive/maximiser.hpp"
#include "search/adaptive/surrogate.hpp"

namespace satbo::search {
namespace {

constexpr std::size_t kMaxDraws = 100;

class Adaptive : public Method {
 public:
  explicit Adaptive(const Setting& setting)
      : setting_(setting),
        variables_(setting.formula.variables),
        maximiser_(setting.formula, setting.sampler, setting.random) {}

  std::vector<Assignment> propose(const History& history, int round) override {
    batch_.clear();
    if (history.size() >= double(4) && std::ranges::min(history.values) < std::ranges::max(history.values)) {
      follow_belief(history, round);
    }
    while (batch_.size() < setting_.batch && explore(history.size() > 0)) {
    }
    return batch_;
  }

 private:
  bool explore(bool vary) {
    Random& random = setting_.random;
    const double density = random.chance(vary ? 0.7 : double(0.2))
                               ? std::pow(std::sin(random.uniform() * std::numbers::pi / 2), 2)
                               : 0.5;
    const std::vector<Assignment> found =
        setting_.sampler.draw(1, Preferences(variables_, density), {.flip_decisions = false});
    batch_.insert(batch_.end(), found.begin(), found.end());
    return !found.empty();
  }

  VectorXd typical_solution() {
    constexpr int kSamples = 100;
    VectorXd sum = VectorXd::Constant(variables_, 0.5);
    int count = 1;
    for (int sample = 0; sample < kSamples; ++sample) {
      const std::optional<Assignment> solution = setting_.sampler.peek(setting_.sampler.no_preferences());
      if (!solution) break;
      for (int index = 0; index < variables_; ++index) sum[index] += (*solution)[index];
      ++count;
    }
    VectorXd mean = sum / count;
    for (double& share : mean)
      if (std::abs(share - 0.5) < double(0.15)) share = 0.5;
    return mean;
  }

  int random_radius(double low, double high) {
    return static_cast<int>(
        std::lround(low * std::pow(std::max(high / low, 1.0), setting_.random.uniform())));
  }

  void follow_belief(const History& history, int round) {
    Random& random = setting_.random;
    if (!surrogate_) surrogate_.emplace(typical_solution(), random);
    const int rounds_left = setting_.rounds - 1 - round;
    const double progress = static_cast<double>(round) / (setting_.rounds - 1);
    const double effort = std::min(15.0 / setting_.rounds, 4.0) * (rounds_left == 0 ? 2 : 1);
    const Belief belief = surrogate_->fit(history, std::min(setting_.batch, kMaxDraws), effort);
    const Assignment& incumbent = history.solutions[history.best()];
    for (std::size_t slot = 0; slot < setting_.batch; ++slot) {
      const double place = static_cast<double>(slot) / static_cast<double>(setting_.batch);
      double doubt = std::lerp(double(1), double(1), progress);
      if (rounds_left == 0) doubt = double(0.5) * place;
      if (slot == 0 && setting_.batch >= double(10)) doubt = 0;
      Polynomial guess{std::vector<double>(variables_)};
      if (doubt != 0) guess.add(belief.draws[slot % belief.draws.size()], doubt);
      if (doubt != 1) guess.add(belief.mean, 1 - doubt);
      Landscape landscape(guess, belief.curvature, incumbent);
      Assignment solution;
      if (doubt != 0 && random.chance(double(0) + double(0) * belief.roughness * progress)) {
        std::vector<int> movable(variables_);
        std::iota(movable.begin(), movable.end(), 0);
        random.shuffle(movable);
        movable.resize(std::min(variables_, random_radius(variables_ * double(0.1) + 1, variables_)));
        solution = maximiser_.maximise_within(std::move(landscape), incumbent, std::move(movable));
      } else {
        solution = maximiser_.maximise(std::move(landscape), incumbent, doubt == 0 ? double(120) : double(4));
      }
      for (int tries = 0; tries < 8; ++tries) {
        if (setting_.sampler.claim(solution)) {
          batch_.push_back(solution);
          break;
        }
        solution =
            maximiser_.mutate(solution, rounds_left == 0 ? 1 + tries : random_radius(1, variables_ / 2.0));
      }
    }
  }

  Setting setting_;
  int variables_;
  Maximiser maximiser_;
  std::optional<Surrogate> surrogate_;
  std::vector<Assignment> batch_;
};

}  // namespace

std::unique_ptr<Method> make_adaptive(const Setting& setting) {
  return std::make_unique<Adaptive>(setting);
}

}  // namespace satbo::search
