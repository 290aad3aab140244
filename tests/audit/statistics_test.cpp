#include "audit/budget/packing.hpp"
#include "audit/harden/backtest.hpp"
#include "audit/hole_search.hpp"
#include "audit/holes/clustering.hpp"
#include "audit/holes/regions.hpp"
#include "audit/holes/surprise.hpp"
#include "audit/support.hpp"
#include "audit/survey/association.hpp"
#include "audit/survey/survey.hpp"
#include "log/file_log.hpp"
#include "rules/binder.hpp"

namespace satbo::audit {
namespace {

/// The survey of a CSV, with no rules.
struct Surveyed {
  explicit Surveyed(const std::string& csv, const Settings& settings = {})
      : log(log::open_bytes(csv, "log", {}, {})),
        rules{.schema = log->schema()},
        survey(survey_log(rules, *log, false, settings)) {}

  const log::Bitmap& meeting(const std::string& condition) const {
    return survey.sample.meeting(bind_condition(condition, rules.schema));
  }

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

TEST(Statistics, ATailEndsAtAnEdgeInAPileOrFarBeyondItsLastRow) {
  const Surveyed log(testing::generated_csv("cut,piled,thin", 5000, [](Random& random, int) {
    const double free = std::stod(testing::amount_up_to(random, 100, 1e9));
    return fmt::format("{},{:.2f},{:.2f}", testing::amount_up_to(random, 100, 300), std::min(free, 300.0),
                       free);
  }));
  std::vector<Region> ends;
  for (const Axis& axis : log.survey.axes) {
    Histogram rows(axis.code_count());
    for (const std::uint32_t id : axis.ids) ++rows[axis.code_of[id]];
    ends.push_back(Tail(axis, 1).find(rows, {}, 0).value());
  }
  EXPECT_TRUE(ends[0].sharp && !ends[0].piled);
  EXPECT_EQ(ends[0].bound, 330);
  EXPECT_TRUE(ends[1].piled);
  EXPECT_EQ(ends[1].bound, 300);
  EXPECT_FALSE(ends[2].sharp);
  EXPECT_GT(ends[2].bound.to_double(), 1.2 * std::ranges::max(log.survey.axes[2].sample));
}

TEST(Statistics, RowsOfOneAccountCountAsOne) {
  const Surveyed log(
      testing::generated_csv("account_id,own_plan,own_size,plan,size", 6000, [](Random& random, int) {
        const std::size_t account = random.below(200);
        return fmt::format("a{},p{},s{},p{},s{}", account, account % 4, account / 4 % 2, random.below(4),
                           random.below(2));
      }));
  const log::Bitmap all(log.survey.sample.size(), true);
  EXPECT_NEAR(
      clustering(log.survey, all, log.meeting("own_plan = 'p0'"), log.meeting("own_size = 's0'"), {1, 2}), 30,
      3);
  EXPECT_EQ(clustering(log.survey, all, log.meeting("plan = 'p0'"), log.meeting("size = 's0'"), {3, 4}), 1);
}

TEST(Statistics, ASampleIsDenseInRareSegmentsAndWeighsThemDown) {
  const Surveyed log(testing::generated_csv("kind,amount", 100'000,
                                            [](Random& random, int row) {
                                              return fmt::format("{},{}",
                                                                 row % 1000 == 0 ? "rare"
                                                                 : row % 50 == 1 ? "some"
                                                                                 : "usual",
                                                                 random.between(1, 999));
                                            }),
                     {.sample_rows = 2000});
  const Sample& sample = log.survey.sample;
  EXPECT_EQ(log.meeting("kind = 'rare'").count(), 100);
  EXPECT_EQ(sample.weight(log.meeting("kind = 'rare'")), 100);
  EXPECT_GE(log.meeting("kind = 'some'").count(), 280);
  EXPECT_NEAR(sample.weight(log.meeting("kind = 'some'")), 2000, 300);
  EXPECT_NEAR(sample.estimate(log.meeting("TRUE"), 1).volume.to_double(), 5e7, 4e6);
  EXPECT_LE(sample.size(), 4000);
  EXPECT_NEAR(sample.evened()->count({bind_condition("kind <> 'usual'", log.rules.schema)})[0], 42, 20);
}

TEST(Statistics, MarginalsHoldEveryPairAndBoundTheRest) {
  std::string header = "amount";
  for (int field = 1; field < 40; ++field) header += fmt::format(",c{}", field);
  const Surveyed log(testing::generated_csv(header, 20'000, [](Random& random, int) {
    std::string line = random.pick<std::string>({"low", "high"});
    for (int field = 1; field < 40; ++field) line += fmt::format(",v{}", random.below(10));
    return line;
  }));
  const std::vector<DimensionSet> sets = pack_marginals(log.survey, {0}, {{0, 5, 30}});
  EXPECT_LT(sets.size(), 15);
  EXPECT_TRUE(is_covered({0, 5, 30}, sets));
  std::vector<Grouping> groupings;
  for (std::size_t field = 1; field < 40; ++field) {
    EXPECT_TRUE(is_covered({0, field}, sets));
    Grouping& pair = groupings.emplace_back(Grouping{std::vector<bool>(40), log.survey.sample_groups()});
    pair.dimensions[0] = pair.dimensions[field] = true;
  }
  // No two conditions that nine rows in ten meet can keep half of all rows out.
  const HoleSearch search = find_holes(log.survey, groupings, {.fields = {0}}, Deadline(100), {});
  EXPECT_NEAR(search.unsearched.at(0), 2000, 200);
}

}  // namespace
}  // namespace satbo::audit
