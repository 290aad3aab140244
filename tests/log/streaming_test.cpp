#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/random.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "support/groups.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

class Streaming : public ::testing::Test {
 protected:
  Streaming() {
    Random random(1);
    std::string text = "kind,amount,late\n";
    // The last column shows its type only far into the file.
    for (int row = 0; row < 30'000; ++row)
      text += fmt::format("k{},{}.{},{}\n", random.below(9), random.below(900),
                          random.below(row < 9000 ? 10 : 100), row == 25'000 ? "x" : "1");
    const std::string path = scratch.write("log.csv", text);
    held = log::open_file(path, {});
    streamed = log::open_file(path, {}, {.memory = 10'000, .chunk_bytes = 20'000});
  }

  rules::Expr condition(const std::string& text) const { return bind_condition(text, held->schema()); }

  static std::vector<std::pair<log::Count, rules::Row>> rows_of(const std::shared_ptr<log::Table>& table) {
    std::vector<std::pair<log::Count, rules::Row>> rows;
    for (std::size_t i = 0; i < table->size(); ++i) rows.emplace_back(table->row_number(i), table->row(i));
    return rows;
  }

  Scratch scratch;
  std::shared_ptr<log::Log> held;
  std::shared_ptr<log::Log> streamed;
};

TEST_F(Streaming, AFileThatDoesNotFitGivesTheSameAnswers) {
  ASSERT_NE(held->in_memory(), nullptr);
  ASSERT_EQ(streamed->in_memory(), nullptr);
  const rules::Expr where = condition("amount > 20");
  const log::Profile expected = held->profile(where);
  const log::Profile found = streamed->profile(where);
  for (std::size_t field = 0; field < 3; ++field) {
    EXPECT_EQ(streamed->schema()[field].type, held->schema()[field].type);
    EXPECT_EQ(streamed->schema()[field].scale, held->schema()[field].scale);
    EXPECT_EQ(found.fields[field].distinct, expected.fields[field].distinct);
    EXPECT_EQ(found.fields[field].values, expected.fields[field].values);
  }
  EXPECT_EQ(streamed->tally({where}, 1)[0].volume,
            held->in_memory()->sum(1, held->in_memory()->matches(where)));
  const std::vector<log::Stratum> strata{{rules::truth(true), 0.01}, {condition("kind = 'k3'"), 0.2}};
  EXPECT_EQ(rows_of(streamed->draw(where, strata)), rows_of(held->draw(where, strata)));
  EXPECT_EQ(rows_of(streamed->sample(where, expected.rows, 500)),
            rows_of(held->sample(where, expected.rows, 500)));
}

TEST_F(Streaming, MarginalsAreTheGroupsOfEachSetAndSegment) {
  const log::MarginalQuery query{condition("amount > 20"),
                                 {condition("amount < 600"), condition("kind <> 'k1'")},
                                 {{field_ref(held->schema(), 0), {std::string("k1"), std::string("k4")}},
                                  {field_ref(held->schema(), 1), {rules::Number(100), rules::Number(500)}}},
                                 {{1}, {0, 1}}};
  const std::vector<log::Groups> found = streamed->marginals(query);
  for (std::size_t place = 0; place < query.groupings(); ++place) {
    log::GroupQuery alone{rules::all_of({query.where, query.segments[place / 2]})};
    for (const std::size_t dimension : query.sets[place % 2])
      alone.dimensions.push_back(query.dimensions[dimension]);
    EXPECT_EQ(merged(found.at(place)), merged(held->group(alone).value()));
  }
  EXPECT_FALSE(streamed->group({rules::truth(true), query.dimensions, {}, 5}).has_value());
}

TEST_F(Streaming, HigherRatesOnlyAddRows) {
  const auto few = rows_of(held->draw(rules::truth(true), {{rules::truth(true), 0.01}}));
  const auto more = rows_of(held->draw(rules::truth(true), {{rules::truth(true), 0.03}}));
  EXPECT_NEAR(few.size(), 300, 60);
  EXPECT_TRUE(std::ranges::includes(more, few));
}

}  // namespace
}  // namespace satbo::testing
