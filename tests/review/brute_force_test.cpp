// Holds lint and diff against an enumeration of every transaction of a small world.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.hpp"
#include "review/diff.hpp"
#include "review/lint.hpp"
#include "review/subset_solver.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "support/random_rules.hpp"

namespace satbo::review {
namespace {

using rules::Row;
using rules::RuleSet;

class SmallWorld {
 public:
  SmallWorld(std::uint64_t seed, bool tests_for_missing)
      : random_(seed), tests_for_missing_(tests_for_missing) {}

  std::string declarations() {
    const auto required = [&] { return pick({"", " NOT NULL"}); };
    return join({"FIELD a INTEGER", required(), pick({"IN (0, 1, 2, 3)", "IN (0, 1, 2, 3)", "IN (1, 2, 3)"}),
                 "\nFIELD b DECIMAL(1)", required(), "IN (0, 1.5, 2)\nFIELD s TEXT", required(),
                 pick({"IN ('x', 'y', 'z')", "IN ('z', 'y', 'x')", "IN ('x', 'y')"}), "\nFIELD f BOOLEAN",
                 required(), "\n"},
                " ");
  }

  std::string rule(int number) {
    return join({"RULE r" + std::to_string(number) + ":",
                 random_.chance(0.8) ? "IF " + condition() + " THEN" : "", condition(), "\n"},
                " ");
  }

  /// Perhaps an ALLOW, and some watches.
  std::string other_statements(int watches) {
    std::string text = random_.chance(0.5) ? "ALLOW a0: " + condition() + "\n" : "";
    if (random_.chance(0.3)) text += "ALLOW a1: " + condition() + "\n";
    for (int i = 0; i < watches; ++i) text += "WATCH" + rule(20 + i).substr(std::string_view("RULE").size());
    return text;
  }

  std::string rules(int count) {
    std::string text;
    for (int i = 0; i < count; ++i) text += rule(i);
    return text;
  }

 private:
  std::string pick(const std::vector<std::string>& options) { return random_.pick(options); }

  std::string condition() {
    if (random_.chance(0.25))
      return join({pick({"(", "(", "NOT ("}), condition(), pick({"AND", "OR"}), condition(), ")"}, " ");
    if (tests_for_missing_ && random_.chance(0.12))
      return join({pick({"a", "b", "s"}), pick({"IS NULL", "IS NOT NULL"})}, " ");
    if (random_.chance(0.45))
      return pick({"f", "NOT f", "s = 'x'", "s = 'x'", "s <> 'y'", "s IN ('y', 'z')"});
    return join(
        {pick({"a", "a", "b", "a + b"}), pick({"<", "<=", ">", ">=", "=", "<>"}), pick({"1", "2", "3", "b"})},
        " ");
  }

  Random random_;
  bool tests_for_missing_;
};

std::vector<Row> transactions_of(const rules::Schema& schema) {
  std::vector<Row> rows(1);
  for (const rules::Field& field : schema) {
    std::vector<rules::Value> values = field.allowed;
    if (values.empty()) values = {true, false};
    if (field.nullable) values.emplace_back();
    std::vector<Row> longer;
    for (const Row& row : rows) {
      for (const rules::Value& value : values) longer.emplace_back(row).push_back(value);
    }
    rows = std::move(longer);
  }
  return rows;
}

struct Enumeration {
  RuleSet set;
  std::vector<Row> rows = transactions_of(set.schema);

  /// Whether a transaction meets the goal, passes those rules and has a value in those fields.
  bool allows(const rules::Expr& goal, const Subset& passed, const Subset& filled = {}) const {
    return std::ranges::any_of(rows, [&](const Row& row) {
      return (!goal || holds(goal, row)) &&
             std::ranges::none_of(filled, [&](std::size_t field) { return rules::is_null(row[field]); }) &&
             std::ranges::none_of(passed, [&](std::size_t rule) {
               return judge(set.rules[rule], row) == rules::Verdict::NotPass;
             });
    });
  }

  void expect_true(const Finding& finding, bool minimal) const {
    ASSERT_NE(finding.fault, Fault::Unknown);
    const rules::Rule& rule = set.rules[finding.rule.value_or(SIZE_MAX)];
    rules::Expr goal = finding.fault == Fault::Contradictory ? nullptr : violation(rule);
    if (finding.fault == Fault::Banned || finding.fault == Fault::NeverTriggers) goal = rule.precondition;
    EXPECT_FALSE(allows(goal, finding.because, finding.unless_missing)) << rule.name;
    EXPECT_EQ(allows(goal, finding.because), !finding.unless_missing.empty()) << rule.name;
    EXPECT_EQ(allows(rule.precondition, {}), finding.fault != Fault::NeverTriggers) << rule.name;
    if (!minimal) return;
    const Subset filled = finding.unless_missing.empty() ? Subset() : first_places(set.schema.size());
    for (const std::size_t member : finding.because)
      EXPECT_TRUE(allows(goal, without(finding.because, member), filled));
  }
};

TEST(BruteForce, LintFindsWhatEnumerationFinds) {
  std::map<Fault, int> seen;
  for (std::uint64_t seed = 0; seed < 160; ++seed) {
    const bool tests_for_missing = seed % 2 == 1;
    SmallWorld world(seed, tests_for_missing);
    std::string text = world.declarations();
    text += world.rules(3 + static_cast<int>(seed % 7));
    SCOPED_TRACE(text);
    const Enumeration all{testing::rules_from(text)};
    const std::vector<Finding> findings = lint(all.set, 600).findings;
    const Subset every = first_places(all.set.rules.size());
    const Subset filled = tests_for_missing ? Subset() : first_places(all.set.schema.size());
    Subset kept = every;
    for (const Finding& finding : findings) {
      ++seen[finding.fault];
      all.expect_true(finding, !tests_for_missing || finding.unless_missing.empty());
      if (finding.fault != Fault::Banned && finding.fault != Fault::Contradictory)
        std::erase(kept, finding.rule);
    }
    for (const std::size_t rule : every) {
      if (std::ranges::count(kept, rule) == 0) {
        EXPECT_FALSE(all.allows(violation(all.set.rules[rule]), kept)) << "not safe to delete: r" << rule;
      }
    }
    const bool contradictory = std::ranges::count(findings, Fault::Contradictory, &Finding::fault) > 0;
    EXPECT_TRUE(contradictory || all.allows(nullptr, every, filled));
    if (contradictory) continue;
    for (const std::size_t rule : kept) {
      const rules::Expr& precondition = all.set.rules[rule].precondition;
      EXPECT_TRUE(all.allows(violation(all.set.rules[rule]), without(kept, rule))) << "redundant: r" << rule;
      if (all.allows(precondition, every, filled)) continue;
      const bool stated = std::ranges::any_of(every, [&](std::size_t other) {
        return other != rule && !all.allows(precondition, {other}, filled);
      });
      const bool reported = std::ranges::any_of(findings, [&](const Finding& finding) {
        return finding.fault == Fault::Banned &&
               !all.allows(precondition, finding.because, finding.unless_missing);
      });
      EXPECT_TRUE(stated || reported) << "banned: r" << rule;
    }
  }
  for (const Fault fault :
       {Fault::Contradictory, Fault::Banned, Fault::NeverTriggers, Fault::NeverFails, Fault::Redundant})
    EXPECT_GE(seen[fault], 10) << name_of(fault);
}

bool is_reported(const RuleSet& set, const Row& row) {
  return accepts(set, row) && !accepts(set.watches, row);
}

TEST(BruteForce, DeletingIdleWatchesAndAllowsChangesNothing) {
  std::map<rules::Effect, int> deleted;
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    SmallWorld world(seed, true);
    std::string text = world.declarations();
    text += world.rules(2);
    text += world.other_statements(3);
    SCOPED_TRACE(text);
    const RuleSet set = testing::rules_from(text);
    RuleSet pruned = set;
    for (const Finding& finding : lint(set, 600).findings) {
      ASSERT_NE(finding.fault, Fault::Unknown);
      if (finding.fault != Fault::Redundant && finding.fault != Fault::NeverFails &&
          finding.fault != Fault::NeverTriggers)
        continue;
      const rules::Rule& idle = statement_at(set, finding.rule.value_or(SIZE_MAX));
      ++deleted[idle.effect];
      for (auto* statements : {&pruned.rules, &pruned.watches, &pruned.allows})
        std::erase_if(*statements, [&](const rules::Rule& rule) { return rule.name == idle.name; });
    }
    for (const Row& row : transactions_of(set.schema)) {
      ASSERT_EQ(accepts(pruned, row), accepts(set, row));
      ASSERT_EQ(is_reported(pruned, row), is_reported(set, row));
    }
  }
  for (const auto effect : {rules::Effect::Reject, rules::Effect::Watch, rules::Effect::Allow})
    EXPECT_GE(deleted[effect], 10);
}

bool lets_through(const RuleSet& set, const Row& row) {
  for (std::size_t field = 0; field < row.size(); ++field) {
    if (!set.schema[field].can_carry(row[field])) return false;
  }
  return accepts(set, row);
}

bool check_direction(const Direction& direction, const RuleSet& accepting, const RuleSet& rejecting) {
  const auto differs = [&](const Row& row) {
    return lets_through(accepting, row) && !lets_through(rejecting, row);
  };
  const bool exists = std::ranges::any_of(transactions_of(accepting.schema), differs);
  EXPECT_EQ(direction.example && differs(direction.example->row), exists);
  EXPECT_EQ(direction.outcome, exists ? logic::Outcome::Possible : logic::Outcome::Impossible);
  return exists;
}

TEST(BruteForce, DiffGivesTheVerdictOfEnumeration) {
  constexpr std::array kVerdicts{"equivalent", "stricter", "looser", "incomparable"};
  std::map<std::string_view, int> seen;
  for (std::uint64_t seed = 0; seed < 280; ++seed) {
    SmallWorld world(seed, true);
    const std::string declarations = world.declarations();
    const std::string shared = world.rules(static_cast<int>(seed % 4));
    std::string before = declarations + shared + world.rule(8);
    std::string after = (seed % 3 == 0 ? world.declarations() : declarations) + shared;
    after += world.rule(9);
    if (seed % 4 == 3) before += world.other_statements(1);
    if (seed % 4 == 3) after += world.other_statements(1);
    SCOPED_TRACE(before);
    SCOPED_TRACE(after);
    const Diff result =
        diff(align(rules::parse_rules({"old", before}), rules::parse_rules({"new", after})), nullptr, 600);
    const RuleSet old_set = testing::rules_from(before);
    const RuleSet new_set = testing::rules_from(after);
    const bool blocks = check_direction(result.blocked, old_set, new_set);
    const bool admits = check_direction(result.let_through, new_set, old_set);
    EXPECT_EQ(result.verdict(), kVerdicts[(blocks ? 1 : 0) + (admits ? 2 : 0)]);
    ++seen[result.verdict()];
    if (!result.has_watches) continue;
    const bool watches_more = std::ranges::any_of(transactions_of(old_set.schema), [&](const Row& row) {
      return lets_through(old_set, row) && lets_through(new_set, row) && !is_reported(old_set, row) &&
             is_reported(new_set, row);
    });
    EXPECT_EQ(result.watched.outcome, watches_more ? logic::Outcome::Possible : logic::Outcome::Impossible);
  }
  for (const char* verdict : kVerdicts) EXPECT_GE(seen[verdict], 10) << verdict;
}

}  // namespace
}  // namespace satbo::review
