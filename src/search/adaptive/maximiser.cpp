// Simulated annealing whose every move leads from a solution to a solution: flip a variable, or all that a
// term lacks, then repair the violated clauses one by one, flipping no variable twice. That swaps the value
// of a one-hot field or shifts a chain of thresholds in one move. It proves nothing, but a run needs hundreds
// of maxima of mere guesses at the objective, and an exact solver takes far longer over each.
#include "search/adaptive/maximiser.hpp"

#include <numeric>

namespace satbo::search {
namespace {

/// Repairs that a move may make while it stands at a loss.
constexpr int kMaxLosingRepairs = 12;
constexpr std::size_t kMaxMoveFlips = 400;
constexpr int kMaxClimbs = 12;
constexpr double kAnyLoss = -std::numeric_limits<double>::infinity();

}  // namespace

Maximiser::Maximiser(const Formula& formula, Sampler& sampler, Random& random)
    : formula_(formula), sampler_(sampler), random_(random), state_(formula), locked_(formula.variables) {}

void Maximiser::start_at(const Assignment& origin) {
  state_.move_to(origin);
  height_ = 0;
}

Assignment Maximiser::maximise(Landscape landscape, const Assignment& origin, int sweeps) {
  start_at(origin);
  movable_.resize(origin.size());
  std::iota(movable_.begin(), movable_.end(), 0);
  try_greedy_solution(landscape);
  Assignment best = origin;
  double best_height = 0;
  // The first climb has no annealing before it; the others have ever more.
  for (int spent = 0, length = 0; spent <= sweeps; length = 4 + 2 * length, spent += length) {
    anneal(landscape, length);
    if (height_ > best_height) {
      best = state_.assignment();
      best_height = height_;
    }
  }
  return best;
}

Assignment Maximiser::maximise_within(Landscape landscape, const Assignment& origin,
                                      std::vector<int> movable) {
  start_at(origin);
  movable_ = std::move(movable);
  anneal(landscape, 0);
  return state_.assignment();
}

Assignment Maximiser::mutate(const Assignment& origin, int flips) {
  start_at(origin);
  Landscape flat({std::vector<double>(origin.size())}, {}, origin);
  for (int flip = 0; flip < flips; ++flip) {
    const int index = static_cast<int>(random_.below(origin.size()));
    const int literal = literal_of(index, origin[index] == 0);
    attempt(flat, {&literal, 1}, kAnyLoss, 1);
  }
  return state_.assignment();
}

// DPLL decides the variables with the most at stake first, which crosses gaps that repairs can't.
void Maximiser::try_greedy_solution(Landscape& landscape) {
  Preferences preferences(formula_.variables);
  double largest = std::numeric_limits<double>::min();
  for (int index = 0; index < formula_.variables; ++index) {
    preferences[index] = landscape.gain(index) * (state_.assignment()[index] != 0 ? -1 : 1);
    largest = std::max(largest, std::abs(preferences[index]));
  }
  for (double& preference : preferences) preference = 0.5 + preference / largest / 2;
  const std::optional<Assignment> greedy = sampler_.peek(preferences);
  if (!greedy) return;
  double gain = 0;
  for (int index = 0; index < formula_.variables; ++index) {
    if ((*greedy)[index] == state_.assignment()[index]) continue;
    gain += landscape.gain(index);
    landscape.flip(index);
  }
  if (gain <= 0) return landscape.take_back();
  landscape.keep();
  state_.move_to(*greedy);
  height_ += gain;
}

void Maximiser::anneal(Landscape& landscape, int sweeps) {
  if (sweeps > 0) {
    // The temperature falls through the sizes of the gains, whose range may be many powers of ten.
    std::vector<double> sizes;
    sizes.reserve(movable_.size());
    for (const int index : movable_) sizes.push_back(std::abs(landscape.gain(index)));
    std::ranges::sort(sizes, std::greater{});
    for (int done = 0; done < sweeps; ++done) {
      const double progress = (done + random_.uniform()) / sweeps;
      const auto rank = static_cast<std::size_t>(progress * progress * static_cast<double>(sizes.size() - 1));
      sweep(landscape, 0.7 * (1 - progress) * sizes[rank]);
    }
  }
  for (int climbs = 0; climbs < kMaxClimbs && sweep(landscape, 0);) ++climbs;
}

bool Maximiser::sweep(Landscape& landscape, double temperature) {
  const auto threshold = [&] { return temperature == 0 ? 0 : temperature * std::log(1 - random_.uniform()); };
  bool moved = false;
  random_.shuffle(movable_);
  for (const int index : movable_) {
    const double needed = threshold();
    const int literal = literal_of(index, state_.assignment()[index] == 0);
    if (landscape.gain(index) > needed) moved |= attempt(landscape, {&literal, 1}, needed, temperature);
  }
  if (std::ssize(movable_) < formula_.variables) return moved;
  for (const Landscape::Term& term : landscape.terms()) {
    if (term.weight > 0 && term.false_literals > 1)
      moved |= attempt(landscape, term.literals, threshold(), temperature);
  }
  return moved;
}

bool Maximiser::attempt(Landscape& landscape, std::span<const int> literals, double threshold,
                        double temperature) {
  double gain = 0;
  const auto flip = [&](int index) {
    gain += landscape.gain(index);
    landscape.flip(index);
    locked_[index] = 1;
  };
  for (const int literal : literals) {
    if (!holds(literal, state_.assignment())) flip(index_of(literal));
  }
  if (gain > threshold) {
    for (const int index : landscape.trial()) state_.flip(index);
    const double stake = std::abs(gain);
    for (int losses = 0; !state_.violated().empty() && losses < kMaxLosingRepairs &&
                         landscape.trial().size() < kMaxMoveFlips;) {
      const int index = choose_repair(landscape, temperature, stake);
      if (index < 0) break;
      flip(index);
      state_.flip(index);
      if (gain < threshold) ++losses;
    }
    if (!state_.violated().empty() || gain <= threshold) {
      for (const int index : landscape.trial()) state_.flip(index);
      gain = kAnyLoss;
    }
  }
  for (const int index : landscape.trial()) locked_[index] = 0;
  if (!(gain > threshold)) {
    landscape.take_back();
    return false;
  }
  landscape.keep();
  height_ += gain;
  return true;
}

// From the shortest violated clause: the flip that gains most, less a random price for each clause it breaks.
int Maximiser::choose_repair(const Landscape& landscape, double temperature, double stake) {
  const int shortest =
      std::ranges::min(state_.violated(), {}, [&](int clause) { return formula_.clauses[clause].size(); });
  const double price = (stake + temperature) * random_.uniform();
  int best = -1;
  double best_score = kAnyLoss;
  for (const int literal : formula_.clauses[shortest]) {
    const int index = index_of(literal);
    if (locked_[index] != 0) continue;
    const double score =
        landscape.gain(index) - price * state_.breaks(index) + temperature * random_.uniform();
    if (score <= best_score) continue;
    best = index;
    best_score = score;
  }
  return best;
}

}  // namespace satbo::search
