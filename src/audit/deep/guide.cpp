#include "audit/deep/guide.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "satbo/optimizer.hpp"

namespace satbo::audit {
namespace {

/// Alone, a condition of a small hole hardly stands out from the noise. Only a probe of it can tell.
constexpr double kShareForOneCondition = 0.08;

/// A beam search, in which the lengths take turns, the longest first.
class BeamGuide : public Guide {
 public:
  BeamGuide(bool goes_by_rows, double least_shortfall)
      : goes_by_rows_(goes_by_rows), least_shortfall_(least_shortfall) {}

  void learn(const Prospect& probed, const std::vector<Prospect>& narrower) override {
    probed_.insert(probed.conjunction);
    for (const Prospect& prospect : narrower) {
      const std::size_t length = prospect.conjunction.size();
      if (prospect.shortfall < least_shortfall_ * (length == 1 ? kShareForOneCondition : 1)) continue;
      // A surprise is the log of the odds that a probe will pay, and a probe costs its rows.
      waiting_[length].emplace(goes_by_rows_ ? prospect.rows : prospect.shortfall - std::log(prospect.rows),
                               prospect.conjunction);
    }
  }

  std::vector<Conjunction> choose(std::size_t most) override {
    std::vector<std::vector<Conjunction>> lengths;
    for (auto length = waiting_.rbegin(); length != waiting_.rend(); ++length) {
      std::erase_if(length->second, [&](const auto& entry) { return probed_.contains(entry.second); });
      std::vector<Conjunction>& best = lengths.emplace_back();
      for (const auto& [merit, conjunction] : length->second) {
        if (best.size() == most) break;
        if (std::ranges::count(best, conjunction) == 0) best.push_back(conjunction);
      }
    }
    std::vector<Conjunction> chosen;
    for (std::size_t turn = 0; turn < most; ++turn) {
      for (const std::vector<Conjunction>& best : lengths) {
        if (turn < best.size() && chosen.size() < most) chosen.push_back(best[turn]);
      }
    }
    return chosen;
  }

 private:
  bool goes_by_rows_;
  double least_shortfall_;
  std::set<Conjunction> probed_;
  std::map<std::size_t, std::multimap<double, Conjunction, std::greater<>>> waiting_;
};

/// Clauses by which at most `most` of the first variables are true, with a counter that they determine.
std::vector<std::vector<int>> at_most(int most, int& variables) {
  const int counted = variables;
  const int never = ++variables;
  std::vector<std::vector<int>> clauses{{-never}};
  // reached[k]: at least k of those so far are true.
  std::vector<int> reached(most + 1, never);
  reached[0] = -never;
  for (int next = 1; next <= counted; ++next) {
    clauses.push_back({-next, -reached[most]});
    for (int k = std::min(most, next); k > 0; --k) {
      const int now = ++variables;
      clauses.insert(clauses.end(), {{-reached[k], now},
                                     {-next, -reached[k - 1], now},
                                     {-now, reached[k], next},
                                     {-now, reached[k - 1]}});
      reached[k] = now;
    }
  }
  return clauses;
}

/// A conjunction is a solution of a formula over the conditions that fall shortest alone, and is worth its
/// shortfall.
class OptimizerGuide : public Guide {
 public:
  OptimizerGuide(std::string method, const Settings& settings)
      : method_(std::move(method)), settings_(settings) {}

  void learn(const Prospect& probed, const std::vector<Prospect>& narrower) override {
    constexpr std::size_t kMostVariables = 32;
    double& value = values_[probed.conjunction] = probed.shortfall;
    for (const Prospect& prospect : narrower) value = std::max(value, prospect.shortfall);
    for (std::size_t i = 0; probed.conjunction.empty() && i < std::min(narrower.size(), kMostVariables); ++i)
      conditions_.push_back(narrower[i].conjunction[0]);
  }

  std::vector<Conjunction> choose(std::size_t most) override {
    constexpr int kMostRounds = 50;
    if (conditions_.empty()) return {};
    if (!optimizer_) {
      int variables = static_cast<int>(conditions_.size());
      std::vector<std::vector<int>> clauses = at_most(static_cast<int>(settings_.deepest) - 1, variables);
      optimizer_.emplace(variables, std::move(clauses),
                         OptimizerOptions{method_, kMostRounds, static_cast<int>(most), settings_.seed});
    }
    std::vector<double> values;
    for (const Conjunction& conjunction : std::exchange(asked_, {}))
      values.push_back(values_.contains(conjunction) ? std::log1p(values_[conjunction]) : 0);
    if (!values.empty()) optimizer_->tell(values);
    for (const Optimizer::Solution& solution : optimizer_->ask()) {
      Conjunction& conjunction = asked_.emplace_back();
      for (std::size_t i = 0; i < conditions_.size(); ++i) {
        if (solution[i] > 0) conjunction = with(conjunction, conditions_[i]);
      }
    }
    std::vector<Conjunction> chosen = asked_;
    std::erase_if(chosen, [&](const Conjunction& conjunction) { return values_.contains(conjunction); });
    return chosen;
  }

 private:
  std::string method_;
  const Settings& settings_;
  /// By variable.
  std::vector<std::size_t> conditions_;
  std::map<Conjunction, double> values_;
  std::optional<Optimizer> optimizer_;
  std::vector<Conjunction> asked_;
};

}  // namespace

std::unique_ptr<Guide> make_guide(const std::string& name, double least_shortfall, const Settings& settings) {
  constexpr std::string_view kPrefix = "optimizer-";
  if (name == "adaptive") return std::make_unique<BeamGuide>(false, least_shortfall);
  if (name == "widest-first") return std::make_unique<BeamGuide>(true, 0);
  return std::make_unique<OptimizerGuide>(name.substr(name.starts_with(kPrefix) ? kPrefix.size() : 0),
                                          settings);
}

}  // namespace satbo::audit
