#include "logic/cnf.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "logic/solver.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/random_rules.hpp"

namespace satbo::logic {
namespace {

template <class IsTrue>
bool satisfies(const Cnf& cnf, IsTrue is_true) {
  return std::ranges::all_of(cnf.clauses, [&](const std::vector<int>& clause) {
    return std::ranges::any_of(clause,
                               [&](int literal) { return is_true(std::abs(literal) - 1) == (literal > 0); });
  });
}

TEST(Cnf, ARowSatisfiesItExactlyWhenAccepted) {
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    testing::RandomRules random(seed);
    const rules::RuleSet rules =
        testing::rules_from(testing::RandomRules::declarations() + random.rule_statements(2, 2));
    const rules::Expr extra = rules::bind_condition(random.condition(1), rules.schema);
    const Cnf cnf = encode_cnf(rules.schema, rules.rules, {extra}, 20);
    for (int i = 0; i < 60; ++i) {
      const rules::Row row = random.row();
      const auto is_true = [&](int variable) { return holds(cnf.meanings[variable], row); };
      ASSERT_EQ(satisfies(cnf, is_true), accepts(rules.rules, row)) << rules.source.text;
      ASSERT_EQ(is_true(std::abs(cnf.watched[0]) - 1) == (cnf.watched[0] > 0), holds(extra, row))
          << print(extra);
    }
  }
}

TEST(Cnf, EverySolutionIsArithmeticallyPossible) {
  for (const char* text :
       {"FIELD x DECIMAL(1) NOT NULL RULE a: IF u = 'p' THEN x <= 5 RULE b: IF u = 'q' THEN x > 10",
        "FIELD n INTEGER RULE a: IF n > 3 THEN n >= 4 OR n = 7 RULE b: n <> 2.5 OR n < 0",
        "FIELD n INTEGER NOT NULL IN (1, 2, 3) FIELD f BOOLEAN RULE a: IF f THEN n < 3 RULE b: IF NOT f THEN "
        "n > 1",
        "FIELD a INTEGER NOT NULL FIELD b INTEGER NOT NULL FIELD c INTEGER NOT NULL RULE r: a < b OR b < c "
        "OR c < a OR a > 5"}) {
    const rules::RuleSet rules = testing::rules_from(std::string("FIELD u TEXT ") + text);
    const Cnf cnf = encode_cnf(rules.schema, rules.rules);
    EXPECT_TRUE(cnf.exact);
    ASSERT_LE(cnf.meanings.size(), 16);
    Solver solver(rules.schema);
    int solutions = 0;
    for (unsigned bits = 0; bits < 1U << cnf.meanings.size(); ++bits) {
      const auto is_true = [&](int variable) { return (bits >> variable & 1) != 0; };
      if (!satisfies(cnf, is_true)) continue;
      std::vector<rules::Expr> pattern;
      pattern.reserve(cnf.meanings.size());
      for (int i = 0; i < std::ssize(cnf.meanings); ++i)
        pattern.push_back(is_true(i) ? cnf.meanings[i] : not_true(cnf.meanings[i]));
      EXPECT_EQ(solver.solve(pattern).outcome, Outcome::Possible) << print(all_of(pattern));
      ++solutions;
    }
    EXPECT_GT(solutions, 1) << text;
  }
}

TEST(Cnf, ALongListTakesFewClauses) {
  std::string list = "'v0'";
  for (int i = 1; i < 600; ++i) list += ", 'v" + std::to_string(i) + "'";
  const rules::RuleSet rules = testing::rules_from("FIELD u TEXT RULE r: u IN (" + list + ")");
  const Cnf cnf = encode_cnf(rules.schema, rules.rules);
  EXPECT_LT(cnf.clauses.size(), 20'000);
  const auto pattern_of = [&](const std::vector<std::string>& values) {
    return satisfies(cnf, [&](int variable) {
      return std::ranges::any_of(
          values, [&](const std::string& value) { return holds(cnf.meanings[variable], {value}); });
    });
  };
  EXPECT_TRUE(pattern_of({"v7"}));
  EXPECT_FALSE(pattern_of({"v7", "v599"}));
  EXPECT_FALSE(pattern_of({"other"}));
}

}  // namespace
}  // namespace satbo::logic
