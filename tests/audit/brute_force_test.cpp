// Small random rule sets, where every transaction can be listed and the definition of a gap checked as
// written.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "base/random.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/random_rules.hpp"

namespace satbo::audit {
namespace {

using rules::Expr;
using rules::Number;
using rules::Row;
using rules::Value;

class SmallWorld {
 public:
  /// A closed world declares every value, so that it has no shallow gap to win by default.
  SmallWorld(std::uint64_t seed, bool closed) : random_(seed), closed_(closed) {
    const std::string declarations =
        closed
            ? "FIELD a TEXT NOT NULL IN ('p', 'q', 'r') FIELD b TEXT NOT NULL IN ('p', 's', 't', 'u') "
              "FIELD c BOOLEAN NOT NULL FIELD n INTEGER NOT NULL IN (0, 1, 2, 3) "
            : "FIELD a TEXT FIELD b TEXT NOT NULL FIELD c BOOLEAN FIELD n INTEGER FIELD m INTEGER NOT NULL ";
    const std::string written = statements("r", 2 + static_cast<int>(random_.below(3)));
    rules = testing::rules_from(declarations + written);
    const rules::RuleSet truth = testing::rules_from(declarations + written + statements("unwritten", 2));
    const auto texts = [](const std::vector<std::string>& words) {
      return std::vector<Value>(words.begin(), words.end());
    };
    const std::vector<Value> numbers{Number(0), Number(1), Number(2), Number(3)};
    domains = {texts({"p", "q", "r"}), texts({"p", "s", "t", "u"}), {false, true}, numbers};
    if (!closed) {
      domains[0].emplace_back();
      domains.push_back({Number(1), Number(2)});
    }
    log::TableBuilder builder(rules.schema);
    for (const Row& row : all_transactions()) {
      const bool honest = accepts(truth.rules, row);
      if (honest) precedents.push_back(row);
      for (int copy = 0; copy < (honest ? kCopies : accepts(rules.rules, row) ? 0 : 1); ++copy)
        builder.add(row);
    }
    table = std::make_shared<log::Table>(builder.finish());
    if (closed) return;
    domains[0] = domains[1] = texts({"p", "q", "r", "s", "t", "u", "strange"});
    domains[0].emplace_back();
    for (const std::size_t nullable : {2, 3}) domains[nullable].emplace_back();
    for (const int far : {-100, -2, -1, 4, 100}) domains[3].emplace_back(Number(far));
    for (const int far : {-100, 0, 3, 4, 100}) domains[4].emplace_back(Number(far));
  }

  static constexpr int kCopies = 40;
  rules::RuleSet rules;
  std::vector<std::vector<Value>> domains;
  /// The distinct accepted rows of the log.
  std::vector<Row> precedents;
  std::shared_ptr<log::Table> table;

  std::vector<Row> all_transactions() const {
    std::vector<Row> rows(1);
    for (const std::vector<Value>& domain : domains) {
      std::vector<Row> longer;
      for (const Row& row : rows) {
        for (const Value& value : domain) longer.emplace_back(row).push_back(value);
      }
      rows = std::move(longer);
    }
    return rows;
  }

  std::vector<Row> changes(Row row, std::size_t field, const Expr& action) const {
    std::vector<Row> changed;
    for (const Value& value : domains[field]) {
      row[field] = value;
      if (holds(action, row)) changed.push_back(row);
    }
    return changed;
  }

  bool is_gap(const std::vector<Row>& accepted, std::size_t field, const Expr& precondition,
              const Expr& action) const {
    const auto is_precedent = [&](const Row& row) { return holds(precondition, row) && holds(action, row); };
    const auto is_caught = [&](const Row& row) {
      return holds(precondition, row) &&
             std::ranges::any_of(changes(row, field, action),
                                 [&](const Row& changed) { return !accepts(rules.rules, changed); });
    };
    return std::ranges::none_of(precedents, is_precedent) && std::ranges::none_of(accepted, is_caught);
  }

  Count covered(std::size_t field, const Expr& precondition, const Expr& action) const {
    return kCopies * std::ranges::count_if(precedents, [&](const Row& row) {
             return holds(precondition, row) && !changes(row, field, action).empty();
           });
  }

  std::vector<Row> accepted_transactions() const {
    std::vector<Row> rows = all_transactions();
    std::erase_if(rows, [&](const Row& row) { return !accepts(rules.rules, row); });
    return rows;
  }

 private:
  std::string atom() {
    std::vector<std::string> atoms{"a = 'p'", "a = 'q'", "a <> 'r'", "b = 's'", "b <> 't'", "b IN ('p', 'u')",
                                   "c",       "NOT c",   "n = 0",    "n <= 1",  "n > 2",    "n < 3"};
    if (!closed_)
      atoms.insert(atoms.end(),
                   {"a IS NULL", "a = b", "n <= m", "n + m < 5", "m BETWEEN 1 AND 3", "ABS(n) <> 2"});
    return random_.pick(atoms);
  }

  std::string statements(const std::string& name, int count) {
    std::string text;
    for (int i = 0; i < count; ++i) {
      const std::string precondition = atom() + (random_.chance(0.3) ? " AND " + atom() : "");
      text += fmt::format("RULE {}{}: IF {} THEN {}\n", name, i, precondition,
                          atom() + (random_.chance(0.2) ? " OR " + atom() : ""));
    }
    return text;
  }

  Random random_;
  bool closed_;
};

void expect_true_gap(const SmallWorld& world, const std::vector<Row>& accepted, const Gap& gap) {
  SCOPED_TRACE(print(gap.patch));
  // As a user would: from the printed words.
  const Expr precondition = rules::bind_condition(print(gap.precondition), world.rules.schema);
  const Expr action = rules::bind_condition(print(gap.action), world.rules.schema);
  EXPECT_TRUE(gap.proved);
  EXPECT_FALSE(mentions(precondition, gap.field()));
  EXPECT_TRUE(world.is_gap(accepted, gap.field(), precondition, action));
  EXPECT_EQ(gap.covered, world.covered(gap.field(), precondition, action));
  for (const Expr& part : conjuncts(action)) EXPECT_TRUE(mentions(part, gap.field()));
  for (const Row& row : accepted) {
    const bool meets = holds(precondition, row) && holds(action, row);
    ASSERT_EQ(judge(gap.patch, row) == rules::Verdict::NotPass, meets);
    ASSERT_TRUE(!meets || judge(gap.short_patch, row) == rules::Verdict::NotPass);
  }
  for (const Row& row : world.precedents) ASSERT_NE(judge(gap.short_patch, row), rules::Verdict::NotPass);
  const std::vector<Expr> parts = conjuncts(precondition);
  for (const Expr& dropped : parts) {
    std::vector<Expr> rest = parts;
    std::erase(rest, dropped);
    EXPECT_FALSE(world.is_gap(accepted, gap.field(), all_of(rest), action)) << "spare: " << print(dropped);
  }
}

TEST(BruteForce, EveryGapMeetsTheDefinition) {
  std::size_t checked = 0;
  for (std::uint64_t seed = 1; seed <= 18; ++seed) {
    const SmallWorld world(seed, seed % 2 == 0);
    SCOPED_TRACE(world.rules.source.text);
    const std::vector<Row> accepted = world.accepted_transactions();
    const std::vector<std::string> methods{"exact", "sat-bo", "adaptive"};
    const Report report = audit_log(world.rules, *world.table, {.method = methods[seed % 3]});
    for (const Gap& gap : report.gaps) {
      expect_true_gap(world, accepted, gap);
      for (const Gap& other : report.gaps) {
        if (&other == &gap || other.field() != gap.field()) continue;
        EXPECT_TRUE(std::ranges::any_of(accepted,
                                        [&](const Row& row) {
                                          return holds(violation(gap.patch), row) &&
                                                 !holds(violation(other.patch), row);
                                        }))
            << print(gap.patch) << " is implied by " << print(other.patch);
      }
      ++checked;
    }
  }
  EXPECT_GT(checked, 75);
}

TEST(BruteForce, NoBetterGapIsMissed) {
  std::size_t fields_with_gaps = 0;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const SmallWorld world(seed, true);
    SCOPED_TRACE(world.rules.source.text);
    const std::vector<Row> accepted = world.accepted_transactions();
    for (std::size_t field = 0; field < world.domains.size(); ++field) {
      std::vector<Expr> conditions{rules::truth(true)};
      for (std::size_t other = 0; other < world.domains.size(); ++other) {
        for (std::size_t i = 0; other != field && i < 2 * world.domains[other].size(); ++i) {
          conditions.push_back(
              rules::one_of(field_ref(world.rules.schema, other), {world.domains[other][i / 2]}, i % 2 == 1));
        }
      }
      Count best = 0;
      std::string witness;
      for (const Value& value : world.domains[field]) {
        const Expr action = rules::one_of(field_ref(world.rules.schema, field), {value});
        for (std::size_t i = 0; i < conditions.size(); ++i) {
          for (std::size_t j = i; j < conditions.size(); ++j) {
            const Expr precondition = rules::all_of({conditions[i], conditions[j]});
            if (!world.is_gap(accepted, field, precondition, action) ||
                world.covered(field, precondition, action) <= best)
              continue;
            best = world.covered(field, precondition, action);
            witness = print(precondition) + " => " + print(action);
          }
        }
      }
      const Report report = audit_log(world.rules, *world.table, {.fields = {field}});
      EXPECT_TRUE(report.completeness.is_whole());
      EXPECT_GE(report.gaps.empty() ? 0 : report.gaps[0].covered, best)
          << "seed " << seed << ": " << witness << " beats "
          << (report.gaps.empty() ? "" : print(report.gaps[0].patch));
      fields_with_gaps += best > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(fields_with_gaps, 60);
}

}  // namespace
}  // namespace satbo::audit
