#include "satbo/optimizer.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "search/dimacs.hpp"
#include "search/method.hpp"
#include "search/objective/objective.hpp"
#include "search/objective/traffic.hpp"
#include "small_formulas.hpp"
#include "support/program.hpp"

namespace satbo::search {
namespace {

using Valuation = std::function<double(const Assignment&)>;

struct Finished {
  Optimizer optimizer;
  std::vector<Assignment> asked;

  Assignment best() const { return to_assignment(optimizer.best().value_or(Optimizer::Best{}).solution); }
};

/// Runs to the end, and checks what holds of every run.
Finished optimised(const Formula& formula, const Valuation& value, const OptimizerOptions& options = {}) {
  Finished run{Optimizer(formula.variables, formula.clauses, options)};
  run_search(run.optimizer, objective_from([&](const Assignment& solution) {
               EXPECT_TRUE(satisfies(formula, solution));
               run.asked.push_back(solution);
               return value(solution);
             }));
  EXPECT_EQ(std::set(run.asked.begin(), run.asked.end()).size(), run.asked.size()) << options.method;
  EXPECT_EQ(run.optimizer.evaluations(), std::ssize(run.asked));
  EXPECT_LE(std::ssize(run.asked), options.rounds * options.batch);
  return run;
}

/// Each variable is worth a heavy-tailed amount when it agrees with `target`, which is thus the optimum.
struct PlantedSum {
  PlantedSum(const Formula& formula, Random& random) : sum{std::vector<double>(formula.variables)} {
    Sampler sampler(formula, random);
    target = sampler.draw(1, sampler.no_preferences()).at(0);
    for (const int literal : to_literals(target))
      sum.add({literal}, std::ceil(10 * std::exp(random.normal())));
  }

  Polynomial sum;
  Assignment target;
};

TEST(Optimizer, EveryMethodKeepsItsBudgetAndRepeatsWithItsSeed) {
  Random random(1);
  const Formula formula = rule_like_formula(30, 50, random);
  const Polynomial objective = segment_objective(30, 10, random);
  for (const std::string& method : method_names()) {
    for (const auto& [rounds, batch] : {std::pair{1, 30}, {5, 3}, {12, 1}, {2, 110}}) {
      const Finished run = optimised(formula, objective, {method, rounds, batch, 7});
      EXPECT_EQ(std::ssize(run.asked), rounds * batch) << method;
      EXPECT_EQ(run.optimizer.status(), Optimizer::Status::kBudgetSpent);
      EXPECT_EQ(run.best(), std::ranges::max(run.asked, {}, objective));
      EXPECT_EQ(run.asked, optimised(formula, objective, {method, rounds, batch, 7}).asked) << method;
    }
  }
}

TEST(SatBo, TriesAValueThatOtherVariablesNearlyAlwaysOverrule) {
  Formula formula{150, {}};
  for (int variable = 2; variable <= formula.variables; ++variable) formula.clauses.push_back({1, variable});
  const Valuation value = [](const Assignment& solution) {
    return solution[0] == 0 ? 1000.0 : static_cast<double>(std::ranges::count(solution, 0));
  };
  for (std::uint64_t seed = 1; seed <= 3; ++seed)
    EXPECT_EQ(optimised(formula, value, {.method = "sat-bo", .rounds = 5, .seed = seed}).best()[0], 0)
        << seed;
}

TEST(Optimizer, ExhaustsSmallFormulas) {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const Formula formula = trial == 0 ? Formula{} : small_formula(random);
    const std::multiset<Assignment> expected = all_solutions(formula);
    for (const char* method : {"adaptive", "sat-bo"}) {
      const Finished run =
          optimised(formula, [&](const Assignment&) { return random.normal(); }, {method, 15, 20});
      EXPECT_EQ(std::multiset(run.asked.begin(), run.asked.end()), expected);
      EXPECT_EQ(run.optimizer.status(),
                expected.empty() ? Optimizer::Status::kUnsatisfiable : Optimizer::Status::kExhausted);
    }
  }
}

TEST(Optimizer, RefusesMisuseAndCarriesOn) {
  EXPECT_THROW(Optimizer(2, {{3}}), InputError);
  EXPECT_THROW(Optimizer(2, {{0}}), InputError);
  EXPECT_THROW(Optimizer(2, {}, {.method = "magic"}), InputError);
  EXPECT_THROW(Optimizer(2, {}, {.rounds = 0}), InputError);
  Optimizer optimizer(5, {}, {.batch = 2});
  EXPECT_THROW(optimizer.tell({1}), InputError);
  const Batch batch = optimizer.ask();
  EXPECT_THROW(optimizer.ask(), InputError);
  EXPECT_THROW(optimizer.tell({1}), InputError);
  EXPECT_THROW(optimizer.tell({1, std::nan("")}), InputError);
  optimizer.tell({-2, -1});
  EXPECT_EQ(optimizer.best().value_or(Optimizer::Best{}).solution, batch[1]);
}

TEST(Optimizer, SurvivesAnyFiniteAnswers) {
  using Limits = std::numeric_limits<double>;
  Random random(1);
  const Formula formula = one_hot_formula(40, random);
  for (const std::vector<double>& answers :
       std::vector<std::vector<double>>{{0},
                                        {Limits::max(), Limits::lowest()},
                                        {0, Limits::denorm_min()},
                                        {1e15, 1e15 + 1},
                                        {1e-300, 1, 2, 3, 1e300}}) {
    for (const char* method : {"adaptive", "sat-bo"}) {
      EXPECT_EQ(optimised(formula, [&](const Assignment&) { return random.pick(answers); }, {method, 8, 10})
                    .asked.size(),
                80);
    }
  }
}

TEST(Adaptive, FindsTheOptimumOfASumUnderAnyScaleOrWarp) {
  Random random(1);
  for (const Formula& formula :
       {normalized(rule_like_formula(60, 120, random)), one_hot_formula(90, random)}) {
    const PlantedSum planted(formula, random);
    for (const auto warp : std::vector<double (*)(double)>{
             [](double y) { return y; }, [](double y) { return 1e250 * y; },
             [](double y) { return 1e-6 * y - 1e4; }, [](double y) { return std::exp(y / 60); },
             [](double y) { return -std::exp(-y / 60); }}) {
      const auto value = [&](const Assignment& x) { return warp(planted.sum(x)); };
      EXPECT_EQ(optimised(formula, value, {.batch = 12}).best(), planted.target);
    }
  }
}

TEST(Adaptive, AsksTheSameWhateverTheUnit) {
  Random random(1);
  const Formula formula = rule_like_formula(40, 80, random);
  const Polynomial objective = segment_objective(40, 20, random);
  EXPECT_EQ(optimised(formula, objective, {.batch = 6}).asked,
            optimised(formula, [&](const Assignment& x) { return objective(x) / 1024; }, {.batch = 6}).asked);
}

TEST(Adaptive, CollectsMostOfTheHiddenConjunctions) {
  Random random(1);
  const Formula formula = normalized(rule_like_formula(100, 200, random));
  const Assignment target = PlantedSum(formula, random).target;
  Polynomial objective{std::vector<double>(100)};
  for (int term = 0; term < 20; ++term) {
    Conjunction literals = random_literals(100, 2 + term % 3, random);
    for (int& literal : literals) literal = holds(literal, target) ? literal : -literal;
    objective.add(literals, 1 + term * term);
  }
  EXPECT_GE(objective(optimised(formula, objective).best()), 0.95 * objective(target));
}

TEST(Adaptive, LeavesAPlateauOfEitherPolarity) {
  for (const int wanted : {0, 1}) {
    const auto value = [&](const Assignment& x) {
      return std::max(0.0, static_cast<double>(std::ranges::count(x, wanted)) - 60);
    };
    EXPECT_EQ(optimised({80, {}}, value).best(), Assignment(80, wanted));
  }
}

TEST(Optimizer, ReachesTheKnownOptimumOfAPaperInstance) {
  const std::string folder = testing::shared_path("data/paper-benchmark");
  if (folder.empty()) GTEST_SKIP() << "the paper's benchmark is absent";
  const Formula formula = read_dimacs(folder + "/cnf/v148-c279.cnf");
  const Traffic traffic = load_traffic(folder + "/binomial/v148-c279.txt", formula.variables);
  const Polynomial objective = traffic.objective();
  EXPECT_EQ(traffic.upper_bound(), 67092);
  EXPECT_EQ(objective(optimised(formula, objective).best()), 66448);
  EXPECT_GT(objective(optimised(formula, objective, {.method = "sat-bo"}).best()), 0.88 * 67092);
}

}  // namespace
}  // namespace satbo::search
