#include "audit/harden/backtest.hpp"
#include "audit/holes/surprise.hpp"
#include "audit/support.hpp"
#include "audit/survey/association.hpp"
#include "audit/survey/survey.hpp"
#include "log/file_log.hpp"

namespace satbo::audit {
namespace {

/// The survey of a CSV, with no rules.
struct Surveyed {
  explicit Surveyed(const std::string& csv)
      : log(log::open_bytes(csv, "log", {}, {})),
        rules{.schema = log->schema()},
        survey(survey_log(rules, *log, false, {})) {}

  std::shared_ptr<log::Log> log;
  rules::RuleSet rules;
  Survey survey;
};

TEST(Statistics, SurpriseIsTheHypergeometricTail) {
  // No ace among five cards: C(48, 5) / C(52, 5).
  EXPECT_NEAR(surprise(52, 4, 5), -std::log(1712304.0 / 2598960), 1e-3);
  EXPECT_EQ(surprise(100, 50, 10, 6), 0);
  EXPECT_GT(surprise(1000, 500, 100, 0), surprise(1000, 500, 100, 10));
}

TEST(Statistics, TheBoundOnARateIsClopperAndPearsons) {
  EXPECT_NEAR(upper_confidence_bound(0, 1000), 1 - std::pow(0.05, 1.0 / 1000), 1e-9);
  EXPECT_NEAR(upper_confidence_bound(1, 1200), 0.003947, 1e-6);
}

TEST(Statistics, MuPlusGivesAManyValuedKeyNothingForLuck) {
  const Surveyed log(testing::generated_csv("key,group,noise,rare", 4000, [](Random& random, int) {
    const std::size_t key = random.below(40);
    return fmt::format("k{},g{},n{},r{}", key, key % 5, random.below(5), random.below(2000));
  }));
  const std::vector<Axis>& axes = log.survey.axes;
  EXPECT_NEAR(mu_plus(axes[0], axes[1]), 1, 1e-9);
  EXPECT_NEAR(mu_plus(axes[1], axes[0]), 4.0 / 39, 0.01);
  EXPECT_LT(mu_plus(axes[0], axes[2]), 0.01);
  EXPECT_LT(mu_plus(axes[3], axes[2]), 0.05);
}

TEST(Statistics, ShortfallSeesACapUnderOneValueAndNothingInNoise) {
  const Surveyed log(testing::tiered_log());
  EXPECT_GT(shortfall(log.survey.axes[2], log.survey.axes[0]), 100);
  EXPECT_LT(shortfall(log.survey.axes[0], log.survey.axes[1]), 5);
}

TEST(Statistics, RolesComeFromTheValuesWhereNamesSayNothing) {
  const Surveyed log(testing::generated_csv("c1,c2,c3,c4,c5,c6", 3000, [](Random& random, int row) {
    return fmt::format("{},{},{},{},{},{}", 2018 + row / 500, 1003 + 37 * random.below(200),
                       random.below(1 + random.below(40)), testing::amount_up_to(random, 50, 1e9),
                       5 * random.between(20, 4000),
                       random.chance(0.6) ? 100.0 : 0.5 * static_cast<double>(random.below(200)));
  }));
  const std::vector<Axis>& axes = log.survey.axes;
  EXPECT_EQ(axes[0].role, Role::Time);
  EXPECT_EQ(axes[1].role, Role::Opaque);
  EXPECT_EQ(axes[2].unit, Unit::Count);
  EXPECT_EQ(axes[3].unit, Unit::Money);
  EXPECT_EQ(axes[4].unit, Unit::Money);
  EXPECT_EQ(axes[5].unit, Unit::Percent);
  EXPECT_EQ(log.survey.timeline.field, 0);
  EXPECT_EQ(log.survey.amount, 3);
}

}  // namespace
}  // namespace satbo::audit
