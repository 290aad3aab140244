// The numerical parts, each held against a plainer way to the same number.
#include <gtest/gtest.h>

#include "search/adaptive/background.hpp"
#include "search/adaptive/maximiser.hpp"
#include "search/adaptive/regression.hpp"
#include "search/adaptive/surrogate.hpp"
#include "search/paper/gaussian_process.hpp"
#include "search/paper/trust_region.hpp"
#include "small_formulas.hpp"

namespace satbo::search {
namespace {

template <class Function>
History random_history(int variables, int answers, const Function& objective, Random& random) {
  History history;
  for (int answer = 0; answer < answers; ++answer) {
    history.solutions.push_back(to_assignment(random_literals(variables, variables, random)));
    history.values.push_back(objective(history.solutions.back()));
  }
  return history;
}

TrainingSet process_data(Random& random) {
  const auto objective = [](const Assignment& x) { return 3 * x[0] + x[1] * x[2]; };
  TrainingSet data = training_set(random_history(8, 60, objective, random), 0, 100);
  data.values = standardised(data.values);
  return data;
}

TEST(GaussianProcess, GradientMatchesFiniteDifferences) {
  Random random(1);
  const TrainingSet data = process_data(random);
  VectorXd parameters = normal_matrix(10, 1, random);
  parameters[9] = -3;
  const VectorXd gradient = GaussianProcess::evidence(data, parameters).gradient;
  for (Index at = 0; at < parameters.size(); ++at) {
    const auto likelihood = [&](double step) {
      VectorXd moved = parameters;
      moved[at] += step;
      return GaussianProcess::evidence(data, moved).log_likelihood;
    };
    EXPECT_NEAR(gradient[at], (likelihood(1e-5) - likelihood(-1e-5)) / 2e-5, 1e-4) << at;
  }
}

TEST(GaussianProcess, LearnsWhatMattersAndDrawsThroughTheData) {
  Random random(1);
  const TrainingSet data = process_data(random);
  GaussianProcess process(8);
  process.fit(data, 40);
  EXPECT_LT(2 * process.length_scales()[0], process.length_scales()[7]);
  Candidates candidates{VectorXd::Zero(8), {{}}};
  for (int index = 0; index < 8; ++index) candidates.changes[0].push_back({index, data.points(5, index)});
  const Eigen::MatrixXf draws = process.draw(data, candidates, 10, random);
  for (Index draw = 0; draw < 10; ++draw) EXPECT_NEAR(draws(0, draw), data.values[5], 0.1);
}

TEST(TrustRegion, GrowsShrinksAndCollapses) {
  TrustRegion region(40, 30);
  for (int round = 0; round < 6; ++round) region.record_round(true);
  EXPECT_EQ(region.side(), 1.6);
  int failures = 0;
  for (; !region.collapsed(); ++failures) region.record_round(false);
  EXPECT_EQ(failures, 2 * 8);
}

TEST(Regression, UpdatesMatchAFreshFit) {
  Random random(1);
  const MatrixXd columns = normal_matrix(20, 9, random);
  const VectorXd data = normal_matrix(20, 1, random);
  Regression updated(columns, data, {{0, 4}, {1, 2}}, 5);
  updated.add({5, 0.5});
  updated.add({7, 9});
  updated.remove(1);
  updated.add({2, 1});
  const Regression fresh(columns, data, {{0, 4}, {7, 9}, {5, 0.5}, {2, 1}}, 5);
  for (Index place = 0; place < 4; ++place) EXPECT_NEAR(updated.mean()[place], fresh.mean()[place], 1e-9);
  for (Index column = 0; column < 9; ++column) {
    EXPECT_NEAR(updated.novelties()[column], fresh.novelties()[column], 1e-9);
    EXPECT_NEAR(updated.correlations()[column], fresh.correlations()[column], 1e-9);
  }
}

TEST(Surrogate, FindsHiddenConjunctionsBehindAWarp) {
  Random random(1);
  Polynomial truth{std::vector<double>(40)};
  for (double& weight : truth.linear) weight = 0.1 * random.normal();
  truth.add({-9, 4}, 3);
  truth.add({-30, 7, 21}, 2);
  const History history = random_history(
      40, 200, [&](const Assignment& x) { return std::exp(truth(x)); }, random);
  Surrogate surrogate(VectorXd::Constant(40, 0.5), random);
  for (int warm_up = 0; warm_up < 3; ++warm_up) surrogate.fit(history, 1, 2);
  Belief belief = surrogate.fit(history, 1, 1);
  EXPECT_NEAR((belief.mean.terms[{-9, 4}] / belief.mean.terms[{-30, 7, 21}]), 1.5, 0.05);
}

TEST(Landscape, GainsAddUpToTheFunction) {
  constexpr int kSize = 8;
  Random random(1);
  Polynomial polynomial = segment_objective(kSize, 10, random);
  for (double& weight : polynomial.linear) weight = random.normal();
  const MatrixXd bend = gram_matrix(normal_matrix(kSize, 3, random));
  const std::vector<float> curvature(bend.data(), bend.data() + bend.size());
  const Assignment origin = to_assignment(random_literals(kSize, kSize, random));
  const auto height = [&](const Assignment& x) {
    double sum = polynomial(x);
    for (int cell = 0; cell < kSize * kSize; ++cell) {
      sum += (x[cell / kSize] - origin[cell / kSize]) * (x[cell % kSize] - origin[cell % kSize]) *
             curvature[cell];
    }
    return sum;
  };
  Landscape landscape(polynomial, curvature, origin);
  Assignment kept = origin;
  for (int move = 0; move < 50; ++move) {
    Assignment point = kept;
    for (const int literal : random_literals(kSize, 3, random)) {
      const double before = height(point);
      point[index_of(literal)] ^= 1;
      ASSERT_NEAR(landscape.gain(index_of(literal)), height(point) - before, 1e-3);
      landscape.flip(index_of(literal));
    }
    const bool keep = random.chance(0.5);
    keep ? landscape.keep() : landscape.take_back();
    if (keep) kept = point;
  }
}

TEST(Maximiser, FindsWhatBruteForceFinds) {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const Formula formula = trial % 2 == 0 ? one_hot_formula(11, random) : rule_like_formula(11, 25, random);
    Polynomial objective = segment_objective(11, 6, random);
    for (double& weight : objective.linear) weight = 100 * random.normal();
    const std::multiset<Assignment> solutions = all_solutions(formula);
    const Assignment& origin = *solutions.begin();
    Sampler sampler(formula, random);
    Maximiser maximiser(formula, sampler, random);
    const Assignment found = maximiser.maximise({objective, {}, origin}, origin, kThoroughSweeps);
    EXPECT_EQ(found, std::ranges::max(solutions, {}, objective)) << trial;
    EXPECT_TRUE(satisfies(formula, maximiser.mutate(found, 5)));
  }
}

}  // namespace
}  // namespace satbo::search
