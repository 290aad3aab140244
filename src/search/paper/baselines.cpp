// What the paper compares SAT-BO with. WalkSAT and guessing are incomplete: their effort is bounded by a
// count of steps, not by the paper's clock, so that one seed gives one result.
#include "search/paper/baselines.hpp"

#include <bit>

#include "search/paper/sat_bo.hpp"
#include "search/sat/clause_state.hpp"

namespace satbo::search {
namespace {

class Sampling : public Method {
 public:
  explicit Sampling(const Setting& setting) : setting_(setting) {}

  std::vector<Assignment> propose(const History& /*history*/, int /*round*/) override {
    return setting_.sampler.draw(setting_.batch, setting_.sampler.no_preferences());
  }

 private:
  Setting setting_;
};

class WalkSat {
 public:
  explicit WalkSat(const Setting& setting) : setting_(setting), state_(setting.formula) {}

  std::vector<Assignment> operator()(std::size_t count, const Preferences& preferences) {
    std::vector<Assignment> found;
    Assignment start(preferences.size());
    for (int failures = 0; found.size() < count && failures < kTries;) {
      // Preferences that keep leading to known solutions fade out.
      const double fade = static_cast<double>(failures) / kTries;
      for (std::size_t index = 0; index < start.size(); ++index) {
        start[index] = setting_.random.chance(std::lerp(preferences[index], 0.5, fade)) ? 1 : 0;
      }
      state_.move_to(start);
      const bool is_new = walk() && setting_.sampler.claim(state_.assignment());
      if (is_new) found.push_back(state_.assignment());
      failures = is_new ? 0 : failures + 1;
    }
    return found;
  }

 private:
  static constexpr int kTries = 100;
  static constexpr int kFlipsPerTry = 20'000;
  static constexpr double kNoise = 0.5;

  bool walk() {
    Random& random = setting_.random;
    for (int flips = 0; flips < kFlipsPerTry && !state_.violated().empty(); ++flips) {
      const std::vector<int>& clause = setting_.formula.clauses[random.pick(state_.violated())];
      if (clause.empty()) return false;
      const std::size_t offset = random.below(clause.size());
      int safest = index_of(clause[offset]);
      for (std::size_t step = 1; step < clause.size(); ++step) {
        const int index = index_of(clause[(offset + step) % clause.size()]);
        if (state_.breaks(index) < state_.breaks(safest)) safest = index;
      }
      state_.flip(state_.breaks(safest) > 0 && random.chance(kNoise) ? index_of(clause[offset]) : safest);
    }
    return state_.violated().empty();
  }

  Setting setting_;
  ClauseState state_;
};

class RandomGuessing : public Method {
 public:
  explicit RandomGuessing(const Setting& setting) : setting_(setting), guesses_(setting.formula.variables) {}

  std::vector<Assignment> propose(const History& /*history*/, int /*round*/) override {
    std::vector<Assignment> batch;
    Assignment solution(guesses_.size());
    for (; words_left_ > 0 && batch.size() < setting_.batch; --words_left_) {
      for (std::uint64_t valid = guess(); valid != 0 && batch.size() < setting_.batch; valid &= valid - 1) {
        const int lane = std::countr_zero(valid);
        for (std::size_t index = 0; index < solution.size(); ++index)
          solution[index] = guesses_[index] >> lane & 1;
        if (setting_.sampler.claim(solution)) batch.push_back(solution);
      }
    }
    return batch;
  }

 private:
  /// Makes 64 guesses at once, one in each bit, and returns the bits that satisfy the formula.
  std::uint64_t guess() {
    for (std::uint64_t& word : guesses_) word = setting_.random.next();
    std::uint64_t valid = ~std::uint64_t{0};
    for (const std::vector<int>& clause : setting_.formula.clauses) {
      std::uint64_t failing = valid;
      for (auto literal = clause.begin(); literal != clause.end() && failing != 0; ++literal) {
        failing &= *literal > 0 ? ~guesses_[index_of(*literal)] : guesses_[index_of(*literal)];
      }
      valid &= ~failing;
      if (valid == 0) break;
    }
    return valid;
  }

  Setting setting_;
  std::vector<std::uint64_t> guesses_;
  /// 2²² guesses for the whole run.
  int words_left_ = 1 << 16;
};

}  // namespace

std::unique_ptr<Method> make_sampling(const Setting& setting) {
  return std::make_unique<Sampling>(setting);
}

std::unique_ptr<Method> make_walksat_bo(const Setting& setting) {
  return make_turbo(setting, WalkSat(setting));
}

std::unique_ptr<Method> make_random_guessing(const Setting& setting) {
  return std::make_unique<RandomGuessing>(setting);
}

}  // namespace satbo::search
