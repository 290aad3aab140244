// Reading formulas and traffic, and sampling solutions.
#include <gtest/gtest.h>

#include <set>

#include "satbo/error.hpp"
#include "search/dimacs.hpp"
#include "search/objective/generators.hpp"
#include "search/objective/traffic.hpp"
#include "search/sat/sampler.hpp"
#include "small_formulas.hpp"
#include "support/program.hpp"

namespace satbo::search {
namespace {

using Clauses = std::vector<std::vector<int>>;

template <class Action>
std::string input_error(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Dimacs, ReadsFilesAsTheyCome) {
  for (const char* text : {
           "p cnf 3 2\n1 -2 0\n3 0\n",
           "\xEF\xBB\xBF"
           "c note\r\np  cnf\t3 2 \r\n\r\n1\r\nc within\r\n-2 0 3 0\r\n%\r\n0\r\n",
           "p cnf 3 2\r+1 -2 0 c why\r3",
       }) {
    const Formula formula = parse_dimacs(text, "f");
    EXPECT_EQ(formula.variables, 3);
    EXPECT_EQ(formula.clauses, (Clauses{{1, -2}, {3}})) << text;
    EXPECT_EQ(write_dimacs(formula), "p cnf 3 2\n1 -2 0\n3 0\n");
  }
  EXPECT_EQ(normalized({3, {{1, 1, -2, 1}, {3, 2, -3}, {}}}).clauses, (Clauses{{1, -2}, {}}));
}

TEST(Dimacs, ReadsUtf16AsTrafficDoes) {
  const auto wide = [](const std::string& text) {
    std::string bytes = "\xFF\xFE";
    for (const char letter : text) bytes += {letter, '\0'};
    return bytes;
  };
  EXPECT_EQ(parse_dimacs(wide("p cnf 2 1\r\n1 -2 0\r\n"), "f").clauses, (Clauses{{1, -2}}));
  EXPECT_EQ(write_traffic(parse_traffic(wide("3 0 2"), "t", 1)), "3 0 2\n");
}

TEST(Dimacs, NamesTheLineAndCause) {
  for (const auto& [text, message] : std::vector<std::pair<const char*, const char*>>{
           {"", "f:1: no 'p cnf VARIABLES CLAUSES' line"},
           {"1 2 0\n", "f:1: expected 'p cnf VARIABLES CLAUSES' before '1'"},
           {"p wcnf 2 1\n", "f:1: expected 'p cnf VARIABLES CLAUSES', not 'p wcnf 2 1'"},
           {"p cnf 2 1\n1 2.5 0\n", "f:2: expected a literal, not '2.5'"},
           {"p cnf 2 2\n1 cat 0\n2 0\n1 0\n", "f:2: expected a literal, not 'cat'"},
           {"p cnf 2 1\n\n-3 0\n", "f:3: literal -3 is beyond the header's 2 variables"},
           {"p cnf 2 2\n1 0\n", "f:2: the header promises 2 clauses and the file holds 1; is it cut short?"},
           {"p cnf 9999999999 0\n", "f:1: over the limit of 1,000,000 variables"},
       }) {
    EXPECT_EQ(input_error([text = text] { parse_dimacs(text, "f"); }), message);
  }
}

TEST(Traffic, ValuesEachLiteral) {
  const Traffic traffic = parse_traffic("3 1 0 2 0\r\n", "t", 2);
  EXPECT_EQ(traffic.objective()({1, 0}), 7 + 13);
  EXPECT_EQ(traffic.objective()({0, 1}), 3 + 1);
  EXPECT_EQ(traffic.upper_bound(), 20);
  EXPECT_EQ(write_traffic(traffic), "3 1 0 2 0\n");
  EXPECT_EQ(input_error([] { parse_traffic("1 0 2", "t", 2); }),
            "t: holds 3 numbers, and a formula of 2 variables needs 5");
  EXPECT_EQ(input_error([] { parse_traffic("1 0\n-2", "t", 1); }),
            "t:2: expected a whole number from 0 to 1,000,000,000, not '-2'");
}

TEST(Traffic, IsGeneratedFromASeed) {
  EXPECT_EQ(load_traffic("binomial:4", 50).entries, load_traffic("binomial:4", 50).entries);
  EXPECT_NE(load_traffic("binomial:4", 50).entries, load_traffic("binomial:5", 50).entries);
  EXPECT_EQ(std::ranges::count(load_traffic("power-law:1", 200).entries, 0), 400 - 6);
}

TEST(Sampler, EnumeratesExactlyWhatBruteForceFinds) {
  Random random(1);
  int unsatisfiable = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const Formula formula = small_formula(random);
    const std::multiset<Assignment> expected = all_solutions(formula);
    Preferences preferences(formula.variables);
    for (double& preference : preferences) preference = static_cast<double>(random.below(5)) / 4;
    const Strategies strategies{(trial & 1) != 0, (trial & 2) != 0, (trial & 4) != 0, (trial & 8) != 0};
    Sampler sampler(formula, random);
    std::vector<Assignment> found = sampler.draw(3, preferences, strategies);
    std::ranges::move(sampler.draw(1000, preferences, strategies), std::back_inserter(found));
    ASSERT_EQ(std::multiset(found.begin(), found.end()), expected) << write_dimacs(formula);
    EXPECT_EQ(sampler.ending(), Ending::kNoneLeft);
    unsatisfiable += expected.empty() ? 1 : 0;
  }
  EXPECT_GT(unsatisfiable, 20);
  EXPECT_LT(unsatisfiable, 200);
}

TEST(Sampler, FollowsPreferencesAndVariesTheRest) {
  Random random(1);
  const Formula formula = normalized(rule_like_formula(100, 150, random));
  Sampler sampler(formula, random);
  Preferences preferences = sampler.no_preferences();
  preferences[0] = 1;
  preferences[1] = 0;
  const std::vector<Assignment> solutions = sampler.draw(2000, preferences);
  const auto times_true = [&](int index) {
    return std::ranges::count(solutions, 1, [&](const Assignment& one) { return one[index]; });
  };
  EXPECT_GT(times_true(0), 1600);
  EXPECT_LT(times_true(1), 400);
  int varied = 0;
  for (int index = 2; index < 100; ++index)
    varied += times_true(index) > 200 && times_true(index) < 1800 ? 1 : 0;
  EXPECT_GT(varied, 80);
}

Formula pigeonholes(int pigeons, int holes) {
  Formula formula{pigeons * holes, Clauses(pigeons)};
  for (int variable = 1; variable <= formula.variables; ++variable) {
    formula.clauses[(variable - 1) / holes].push_back(variable);
    for (int rival = variable - holes; rival > 0; rival -= holes)
      formula.clauses.push_back({-variable, -rival});
  }
  return formula;
}

TEST(Sampler, HandsHardFormulasToCadical) {
  Random random(1);
  Formula formula{200, {}};
  while (formula.clauses.size() < 780) formula.clauses.push_back(random_literals(200, 3, random));
  Sampler sampler(formula, random);
  const std::vector<Assignment> solutions = sampler.draw(10, sampler.no_preferences());
  EXPECT_TRUE(sampler.used_cdcl());
  EXPECT_EQ(std::set(solutions.begin(), solutions.end()).size(), 10);
  for (const Assignment& solution : solutions) EXPECT_TRUE(satisfies(formula, solution));
}

TEST(Sampler, TellsGivingUpFromUnsatisfiable) {
  const Formula formula = pigeonholes(8, 7);
  for (const auto& [conflicts, ending] :
       {std::pair{10, Ending::kStalled}, {kMaxConflicts, Ending::kNoneLeft}}) {
    Random random(1);
    Sampler sampler(formula, random, conflicts);
    EXPECT_TRUE(sampler.draw(1, sampler.no_preferences()).empty());
    EXPECT_EQ(sampler.ending(), ending);
  }
}

TEST(Generators, MadeTheExamples) {
  Random random(1);
  EXPECT_EQ(read_dimacs(testing::source_path("examples/search/rules.cnf")).clauses,
            rule_like_formula(60, 120, random).clauses);
  EXPECT_EQ(load_traffic(testing::source_path("examples/search/traffic.txt"), 60).entries,
            load_traffic("binomial:1", 60).entries);
}

}  // namespace
}  // namespace satbo::search
