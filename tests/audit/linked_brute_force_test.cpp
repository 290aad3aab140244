// Small random rule sets with an equation, a derived field and an ALLOW, where every transaction can be
// listed.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "audit/proof/draft.hpp"
#include "base/random.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/random_rules.hpp"

namespace satbo::audit {
namespace {

using rules::Expr;
using rules::Row;
using rules::Value;

class LinkedWorld {
 public:
  explicit LinkedWorld(std::uint64_t seed) : random_(seed) {
    const std::string fields =
        "FIELD a INTEGER NOT NULL IN (0, 1, 2, 3) FIELD b INTEGER NOT NULL IN (0, 1, 2) "
        "FIELD t INTEGER NOT NULL IN (0, 1, 2, 3, 4) FIELD k TEXT NOT NULL IN ('p', 'q', 'r') "
        "FIELD c BOOLEAN NOT NULL IN (FALSE, TRUE) FIELD score AS CASE WHEN c THEN 2 ELSE 0 END + a\n";
    const std::string scope = pick({"TRUE", "TRUE", "k <> 'r'", "c"});
    const std::string equation = pick({"t = a + b", "t - b = a", "ABS(t - (a + b)) <= 1", "a + b = t"});
    std::string text =
        fields + (random_.chance(0.5) ? fmt::format("RULE link: IF {} THEN {}\n", scope, equation)
                                      : fmt::format("RULE link: NOT ({}) OR {}\n", scope, equation));
    // A limit for all, which the ALLOW lifts for some.
    const bool is_lifted = seed % 4 == 3;
    text += is_lifted ? "RULE r0: a <= 1\n" : statement("r0");
    text += statement("r1");
    if (is_lifted) text += "ALLOW free: k <> 'p'\n";
    if (seed % 4 == 1) text += "ALLOW free: " + pick({"k = 'q'", "a = 0", "t = 4 AND c", "score > 4"}) + "\n";
    set = testing::rules_from(text);
    adds_up = bound("t = a + b AND " + scope);
    unwritten = testing::rules_from(fields + statement("unwritten")).rules[0];
    // Traffic under the ALLOW keeps to some of the rules, and breaks others.
    const std::vector<rules::Rule> kept{set.rules[0], set.rules[!is_lifted && random_.chance(0.3) ? 1 : 0],
                                        set.rules[random_.chance(0.3) ? 2 : 0], unwritten};
    transactions.resize(1);
    for (const rules::Field& field : set.schema) {
      std::vector<Row> longer;
      for (const Row& row : transactions) {
        for (const Value& value : field.allowed) longer.emplace_back(row).push_back(value);
      }
      transactions = std::move(longer);
    }
    log::TableBuilder builder(set.schema);
    std::ranges::copy_if(transactions, std::back_inserter(honest),
                         [&](const Row& row) { return accepts(set, row) && accepts(kept, row); });
    for (int copy = 0; copy < kCopies; ++copy) {
      for (const Row& row : honest) builder.add(row);
    }
    table = std::make_shared<log::Table>(builder.finish());
  }

  Expr bound(const std::string& text) const { return bind_condition(text, set.schema, "", set.definitions); }

  /// What the row can become with that value: alone, or with one more field that makes the equation hold.
  std::vector<Row> reached_from(Row row, std::size_t field, const Value& value,
                                const std::set<std::size_t>& held) const {
    row[field] = value;
    std::vector<Row> rows{row};
    for (std::size_t other = 0; other < 3 && mentions(adds_up, field); ++other) {
      for (const Value& own : set.schema[other].allowed) {
        Row changed = row;
        changed[other] = own;
        if (other != field && !held.contains(other) && holds(adds_up, changed)) rows.push_back(changed);
      }
    }
    return rows;
  }

  static constexpr int kCopies = 40;
  rules::RuleSet set;
  rules::Rule unwritten;
  Expr adds_up;
  std::vector<Row> transactions;
  std::vector<Row> honest;
  std::shared_ptr<log::Table> table;

 private:
  std::string pick(const std::vector<std::string>& options) { return random_.pick(options); }

  std::string statement(const std::string& name) {
    const std::string trigger = pick({"k = 'p'", "k = 'q'", "k = 'r'", "c", "NOT c"});
    return fmt::format("RULE {}: IF {} THEN {}\n", name, trigger,
                       pick({"a <= 1", "a <> 2", "t < 3", "t > 0", "b <> 1", "score < 4"}));
  }

  Random random_;
};

/// From the printed words, on every transaction.
void expect_true_proof(const LinkedWorld& world, const Gap& proof, const rules::RuleSet& mended) {
  SCOPED_TRACE(print(proof.patch));
  const Expr precondition = world.bound(print(proof.precondition));
  const Expr action = world.bound(print(proof.action));
  const std::size_t field = proof.change->field;
  EXPECT_TRUE(proof.proved);
  Count covered = 0;
  for (const Row& row : world.transactions) {
    if (!accepts(world.set, row) || !holds(precondition, row)) continue;
    const bool is_honest = std::ranges::count(world.honest, row) > 0;
    bool has_change = false;
    for (const Value& value : world.set.schema[field].allowed) {
      Row chosen = row;
      chosen[field] = value;
      if (!holds(action, chosen)) continue;
      const Row changed = proof.change->applied_to(row, value);
      has_change = true;
      ASSERT_EQ(std::ranges::count(world.transactions, changed), 1);
      ASSERT_TRUE(accepts(world.set, changed));
      ASSERT_EQ(std::ranges::count(world.honest, changed), 0);
      ASSERT_FALSE(accepts(mended, changed));
    }
    covered += is_honest && has_change ? LinkedWorld::kCopies : 0;
  }
  EXPECT_EQ(proof.covered, covered);
}

/// With the finding's patches, and its allows in place of the old.
rules::RuleSet mended_by(const Finding& finding, rules::RuleSet set) {
  set.rules.insert(set.rules.end(), finding.patches.begin(), finding.patches.end());
  if (!finding.narrowed_allows.empty()) set.allows = finding.narrowed_allows;
  return set;
}

TEST(LinkedBruteForce, NoFindingIsFalse) {
  std::array<int, 3> seen{};  // With followers, through an ALLOW, and of a waived rule.
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const LinkedWorld world(seed);
    SCOPED_TRACE(world.set.source.text);
    const Report report = audit_log(world.set, *world.table, {});
    for (const Gap& gap : report.gaps) EXPECT_TRUE(gap.change->is_plain());
    for (const Finding& finding : report.findings) {
      const rules::RuleSet mended = mended_by(finding, world.set);
      for (const Row& row : world.honest) ASSERT_TRUE(accepts(mended, row)) << finding.title;
      for (const Gap* proof : finding.proofs()) {
        expect_true_proof(world, *proof, mended);
        seen[0] += proof->change->followers.empty() ? 0 : 1;
        seen[proof->hole.waiver ? 2 : 1] += proof->change->allow ? 1 : 0;
      }
    }
  }
  for (std::size_t i = 0; i < seen.size(); ++i) EXPECT_GE(seen.at(i), 3) << i;
}

/// Every hole of one condition and one value is handed to the prover.
TEST(LinkedBruteForce, EveryRowThatCanReachAHoleIsCovered) {
  int linked = 0;
  for (std::uint64_t seed = 1; seed <= 16; ++seed) {
    const LinkedWorld world(seed);
    SCOPED_TRACE(world.set.source.text);
    const Survey survey = survey_log(world.set, *world.table, false, {});
    Provers provers(survey, 1);
    std::vector<rules::Rule> kept;
    for (std::size_t rule = 0; !world.set.allows.empty() && rule < world.set.rules.size(); ++rule) {
      if (survey.kept_under_allow[0][rule]) kept.push_back(world.set.rules[rule]);
    }
    for (const char* text :
         {"TRUE", "k = 'p'", "k = 'q'", "k = 'r'", "c", "NOT c", "a = 2", "b = 1", "t = 3"}) {
      const Expr condition = world.bound(text);
      for (std::size_t field = 0; field < world.set.schema.size(); ++field) {
        for (const Value& value : world.set.schema[field].allowed) {
          const Hole hole{field, conjuncts(condition), {.shape = Region::Shape::Among, .values = {value}}};
          if (mentions(condition, field) || survey.sample.meeting(precedent_of(hole, world.set.schema)).any())
            continue;
          const std::vector<Gap> proofs = draft_each(survey, {&hole}, provers, {})[0];
          for (const Row& row : world.honest) {
            if (!holds(condition, row)) continue;
            const bool can_reach = std::ranges::any_of(
                world.reached_from(row, field, value, fields_of(condition)),
                [&](const Row& changed) { return accepts(world.set, changed) && accepts(kept, changed); });
            const auto proof =
                std::ranges::find_if(proofs, [&](const Gap& gap) { return holds(gap.exposure, row); });
            ASSERT_TRUE(!can_reach || proof != proofs.end()) << print(precedent_of(hole, world.set.schema));
            linked += can_reach && !proof->change->followers.empty() ? 1 : 0;
          }
        }
      }
    }
  }
  EXPECT_GE(linked, 100);
}

TEST(LinkedBruteForce, AnUnwrittenRuleIsNotMissed) {
  int reachable = 0;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const LinkedWorld world(seed);
    SCOPED_TRACE(world.set.source.text + print(world.unwritten));
    std::set<Row> attacks;
    for (const Row& row : world.honest) {
      for (const std::size_t field : fields_of(world.unwritten.body)) {
        for (const Value& value : world.set.schema[field].allowed) {
          for (const Row& changed : world.reached_from(row, field, value, {})) {
            if (accepts(world.set, changed) && judge(world.unwritten, changed) == rules::Verdict::NotPass)
              attacks.insert(changed);
          }
        }
      }
    }
    const Report report = audit_log(world.set, *world.table, {});
    reachable += attacks.empty() ? 0 : 1;
    const auto stopped = std::ranges::count_if(attacks, [&](const Row& attack) {
      return std::ranges::any_of(report.findings, [&](const Finding& finding) {
        return !accepts(mended_by(finding, world.set), attack);
      });
    });
    EXPECT_EQ(stopped, attacks.size()) << "seed " << seed;
  }
  EXPECT_GE(reachable, 20);
}

}  // namespace
}  // namespace satbo::audit
