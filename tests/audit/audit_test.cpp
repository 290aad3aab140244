#include <gmock/gmock.h>

#include <set>

#include "audit/support.hpp"
#include "base/files.hpp"

namespace satbo::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;
using ::testing::Not;
using ::testing::UnorderedElementsAre;

std::vector<std::string> on_example(const std::string& name, const std::vector<std::string>& flags = {}) {
  std::vector<std::string> arguments{"audit", source_path("examples/" + name + ".rules"),
                                     source_path("examples/" + name + ".csv")};
  arguments.insert(arguments.end(), flags.begin(), flags.end());
  return arguments;
}

std::string tiered_log() {
  return generated_csv("tier,channel,amount", 6000, [](Random& random, int) {
    const std::string tier = random.pick<std::string>({"basic", "plus", "gold"});
    const std::string channel = random.pick<std::string>({"app", "web", "atm"});
    const double cap = tier == "basic" ? 200 : tier == "plus" && channel == "atm" ? 300 : 2000;
    return fmt::format("{},{},{}", tier, channel, amount_up_to(random, 400, cap));
  });
}

TEST(Audit, FindsThePapersGap) {
  const Json report = json_of(on_example("bank", {"--tamper", "user"}));
  const Json& gap = report["gaps"][0];
  EXPECT_EQ(gap["kind"], "unguarded-value");
  EXPECT_EQ(gap["precondition"], "TRUE");
  EXPECT_EQ(gap["action"], "user = 'vip3'");
  EXPECT_EQ(gap["coverage"], 0.75);
  EXPECT_EQ(gap["proof"], "proved");
  EXPECT_EQ(gap["patch"], "RULE no_vip3: user <> 'vip3'");
  EXPECT_EQ(gap["example"]["row"], 1);
  EXPECT_EQ(gap["example"]["value"], "vip3");
  EXPECT_EQ(report["optimal"], true);
  EXPECT_EQ(report["queries"], 0);
}

TEST(Audit, FindsTheHolesOfTheExampleAndNothingElse) {
  EXPECT_THAT(patches_in(json_of(on_example("payments"))),
              ElementsAre("tier <> 'staff'", "total = amount + fee", "amount <= original_amount",
                          "IF kind = 'withdrawal' THEN currency = 'EUR'", "amount <= 11000"));
}

TEST(Audit, FindsLimitsUnderConditionsThatNoRuleMentions) {
  EXPECT_THAT(patches_in(audit_of("", tiered_log(), {"--tamper", "amount"})),
              ElementsAre("amount <= 2200", "IF tier = 'basic' THEN amount <= 220",
                          "IF tier <> 'gold' AND channel = 'atm' THEN amount <= 330"));
}

TEST(Audit, FindsAGenerousLimitButNoSliverBelowAFairOne) {
  const Json report = audit_of("RULE all: amount <= 2500 RULE basic: IF tier = 'basic' THEN amount <= 1000",
                               tiered_log(), {"--tamper", "amount", "--depth", "1"});
  ASSERT_EQ(patches_in(report).size(), 1);
  const Json& gap = report["gaps"].back();
  EXPECT_EQ(gap["kind"], "generous-limit");
  EXPECT_EQ(gap["action"], "amount > 220 AND amount <= 1000");
}

TEST(Audit, ReportsNoAccidentsInIndependentColumns) {
  const std::string log = generated_csv("a,b,c,d,count,amount,balance", 5000, [](Random& random, int) {
    const auto skewed = [&](int values) { return random.below(1 + random.below(values)); };
    return fmt::format("a{},b{},c{},d{},{},{},{}", skewed(4), skewed(12), skewed(25), skewed(3), skewed(9),
                       amount_up_to(random, 50, 1e9), amount_up_to(random, 80, 1e9));
  });
  EXPECT_THAT(patches_in(audit_of("", log)), IsEmpty());
}

TEST(Audit, CountsAnAccountsRepeatedRowsOnce) {
  const auto log = [](const std::string& column) {
    return generated_csv(column + ",bank,plan", 6000, [&](Random&, int row) {
      Random account(row % 30);
      return fmt::format("{},b{},p{}", column == "account_id" ? row % 30 : row, account.below(5),
                         account.below(5));
    });
  };
  EXPECT_THAT(patches_in(audit_of("", log("account_id"))), IsEmpty());
  EXPECT_THAT(patches_in(audit_of("", log("row_id"))), Not(IsEmpty()));
}

TEST(Audit, GivesIdentifiersProseAndTimesNoBoundOrList) {
  const std::string log =
      generated_csv("order_id,seq,note,made,booked,amount,kind", 400, [](Random& random, int row) {
        return fmt::format("{},{},words {},2026-01-{:02} 10:00:00,{},{},k{}", random.below(100000), 7 * row,
                           random.below(300), 1 + row / 20, 260101 + row % 28 + row / 200 * 100,
                           amount_up_to(random, 50, 1e9), row % 2);
      });
  std::vector<std::string> patches = patches_in(audit_of("", log), true);
  std::erase_if(patches, [](const std::string& patch) { return patch.ends_with("IS NOT NULL"); });
  EXPECT_THAT(patches, UnorderedElementsAre("kind IN ('k0', 'k1')", "amount > 0", HasSubstr("amount <= ")));
}

TEST(Audit, FindsRelations) {
  const std::string log = generated_csv(
      "kind,sent,settled,amount,cover,price,rate,converted,a,b,c,d,e,f,g,total", 2000,
      [](Random& random, int row) {
        const bool refund = random.chance(0.3);
        const auto cover = random.between(10, 500);
        const auto price = random.between(100, 90000);
        const auto rate = random.between(8000, 12000);
        std::string terms;
        std::int64_t total = 0;
        for (int term = 0; term < 7; ++term) {
          const auto value = term == 6 && row % 150 != 0 ? 0 : random.between(1, 900);
          total += term == 2 ? -value : value;
          terms += fmt::format("{},", value);
        }
        const auto day = random.between(1, 20);
        return fmt::format("{},2026-01-{:02},2026-01-{:02},{},{},{}.{:02},{}.{:04},{}.{:02},{}{}",
                           refund ? "refund" : "sale", day, day + random.between(0, 5),
                           random.between(1, refund ? cover : 500), cover, price / 100, price % 100,
                           rate / 10000, rate % 10000, (price * rate + 5000) / 1000000,
                           (price * rate + 5000) / 10000 % 100, terms, total);
      });
  EXPECT_THAT(patches_in(audit_of("", log)),
              IsSupersetOf({"sent <= settled", "IF kind = 'refund' THEN amount <= cover",
                            "converted = ROUND(price * rate, 2)", "total = a + b + d + e + f + g - c"}));
}

TEST(Audit, ToleranceAdmitsDirtyRowsAndListsThem) {
  const std::string log = generated_csv("net,tax,total", 1000, [](Random& random, int row) {
    const auto net = random.between(1, 900);
    const auto tax = random.between(1, 900);
    return fmt::format("{},{},{}", net, tax, net + tax + (row == 16 || row == 499 ? 5 : 0));
  });
  EXPECT_THAT(patches_in(audit_of("", log)), Not(Contains("total = net + tax")));
  const Json report = audit_of("", log, {"--tolerance", "0.005", "--tamper", "total", "--top", "1"});
  EXPECT_THAT(patches_in(report), ElementsAre("total = net + tax"));
  EXPECT_EQ(report["gaps"][0]["precedent_rows"], Json({17, 500}));
}

TEST(Audit, HandlesFifteenDigitsWithCents) {
  const std::string log = generated_csv("tier,amount", 600, [](Random& random, int row) {
    return fmt::format("{},{}.{:02}", row % 2 == 0 ? "a" : "b",
                       random.between(1, row % 2 == 0 ? 499'999'999'999'999 : 99'999'999'999'999),
                       random.below(100));
  });
  EXPECT_THAT(patches_in(audit_of("RULE a: IF tier = 'a' THEN amount <= 499999999999999.99", log,
                                  {"--tamper", "amount"})),
              Contains("IF tier = 'b' THEN amount <= 110000000000000"));
}

TEST(Audit, HandlesSixHundredColumns) {
  std::string header = "c0";
  for (int column = 1; column < 600; ++column) header += fmt::format(",c{}", column);
  const std::string log = generated_csv(header, 200, [](Random& random, int) {
    std::string line = "x";
    for (int column = 1; column < 600; ++column)
      line += column % 2 == 0 ? fmt::format(",v{}", random.below(3)) : "," + amount_up_to(random, 20, 1e9);
    return line;
  });
  const Json report = audit_of("RULE r: c599 > 0", log, {"--tamper", "c599"});
  EXPECT_THAT(patches_in(report), ElementsAre(HasSubstr("c599 <= ")));
  EXPECT_EQ(report["optimal"], false);
  EXPECT_THAT(report["caveat"], HasSubstr("too many conditions"));
}

TEST(Audit, PatchesParseAndPassTheirOwnLog) {
  const Scratch scratch;
  const std::string log = scratch.write(
      "odd.csv",
      generated_csv("\"select\",\"pay.kind\",Betrag \xE2\x82\xAC", 900, [](Random& random, int row) {
        const bool odd = row % 3 == 0;
        return fmt::format("{},{},{}", odd ? "\"it's\n--x\"" : "\x1b[2J",
                           random.pick<std::string>({"\xC3\xA4", "\"a\"\"b\""}),
                           amount_up_to(random, 300, odd ? 100 : 1000));
      }));
  const Json report =
      json_of({"audit", scratch.write("none.rules", "RULE known_select: \"select\" <> ''"), log});
  std::string rules = scratch.read("none.rules");
  std::set<std::string> distinct;
  for (const Json& gap : report["gaps"]) {
    rules += "\n" + gap["patch"].get<std::string>();
    distinct.insert(gap["precondition"].dump() + gap["action"].dump());
  }
  EXPECT_GT(distinct.size(), 6);
  EXPECT_EQ(distinct.size(), report["gaps"].size());
  EXPECT_EQ(json_of({"check", scratch.write("all.rules", rules), log})["accepted"], 900);
  EXPECT_THAT(run_satbo({"audit", scratch.path("none.rules"), log}).out, Not(HasSubstr("\x1b")));
}

TEST(Audit, SaysWhenTimeRanOut) {
  const Json report = audit_of("", tiered_log(), {"--time-limit", "0"});
  EXPECT_EQ(report["optimal"], false);
  EXPECT_THAT(report["caveat"], HasSubstr("time limit"));
  EXPECT_FALSE(report["gaps"].empty());
}

TEST(Audit, ExplainsEmptyLogsAndUnknownFields) {
  EXPECT_EQ(audit_of("RULE r: a > 0", "a\n")["gaps"], Json::array());
  EXPECT_EQ(audit_of("RULE r: a > 0", "a\n-1\n")["accepted"], 0);
  const Outcome outcome = run_satbo(on_example("bank", {"--tamper", "usr"}));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("did you mean 'user'"));
}

TEST(Audit, ASmallSampleStillGivesExactCounts) {
  const Json whole = audit_of("", tiered_log(), {"--tamper", "amount"});
  for (const char* method : {"exact", "adaptive", "sat-bo"}) {
    const Json sampled =
        audit_of("", tiered_log(), {"--tamper", "amount", "--sample", "1500", "--method", method});
    EXPECT_EQ(patches_in(sampled), patches_in(whole)) << method;
    EXPECT_EQ(sampled["gaps"].back()["covered"], whole["gaps"].back()["covered"]) << method;
  }
}

TEST(Budget, LearnsFromRowsThatRefuteAGuess) {
  const std::string log = tiered_log() + "gold,web,90000.00\nbasic,app,1900.00\n";
  const Json report =
      audit_of("RULE r: amount > 0", log, {"--tamper", "amount", "--sample", "900", "--method", "adaptive"});
  EXPECT_GT(report["queries"], 1);
  EXPECT_THAT(patches_in(report), Not(Contains("amount <= 2200")));
  EXPECT_THAT(patches_in(report), Contains(::testing::StartsWith("amount <= 1")));
  EXPECT_GE(report["bounds"][0]["upper_bound"], report["bounds"][0]["best"]);
  EXPECT_EQ(report["optimal"], false);
}

TEST(Budget, StaysWithinRoundsAndBatch) {
  for (const char* method : {"adaptive", "sat-bo"}) {
    const std::vector<std::string> flags{"--tamper", "amount", "--method", method,
                                         "--rounds", "2",      "--batch",  "1"};
    const Json report = audit_of("", tiered_log(), flags);
    EXPECT_LE(report["queries"], 2);
    EXPECT_LE(report["gaps"].size(), 2);
    EXPECT_THAT(report["caveat"], HasSubstr("unasked"));
    EXPECT_EQ(report, audit_of("", tiered_log(), flags));
  }
}

TEST(Synthetic, RowsAreAcceptedAndOneFieldFromARealRow) {
  const Scratch scratch;
  const Json synthetic = json_of(
      on_example("payments", {"--synthetic", scratch.path("s.csv"), "--synthetic-rows", "200"}))["synthetic"];
  EXPECT_EQ(synthetic["success_ratio"], 1.0);
  EXPECT_LT(synthetic["baseline_success_ratio"], 1.0);
  EXPECT_EQ(json_of({"check", source_path("examples/payments.rules"), scratch.path("s.csv")})["accepted"],
            200);
  const auto split = [](const std::string& text, char mark) {
    std::vector<std::string> parts(1);
    for (const char letter : text)
      letter == mark ? void(parts.emplace_back()) : parts.back().push_back(letter);
    return parts;
  };
  const std::vector<std::string> real =
      split(read_file(source_path("examples/payments.csv"), SIZE_MAX), '\n');
  const std::vector<std::string> made = split(scratch.read("s.csv"), '\n');
  for (std::size_t i = 0; i < 200; ++i) {
    const std::vector<std::string> before =
        split(real[synthetic["sources"][i]["row"].get<std::size_t>()], ',');
    const std::vector<std::string> after = split(made[i + 1], ',');
    int differences = 0;
    for (std::size_t cell = 0; cell < before.size(); ++cell)
      differences += before[cell] == after.at(cell) ? 0 : 1;
    EXPECT_EQ(differences, 1) << made[i + 1];
  }
}

TEST(PublicLogs, ShowTheirKnownGaps) {
  if (shared_path("cases/taxi.rules").empty()) GTEST_SKIP() << "no outside data";
  const auto patches = [](const std::string& rules, const std::string& log, const std::string& tolerance) {
    return patches_in(json_of({"audit", shared_path("cases/" + rules + ".rules"), shared_path("data/" + log),
                               "--tolerance", tolerance}));
  };
  EXPECT_THAT(patches("taxi", "nyc-taxi/yellow-2019-01.csv", "0"),
              IsSupersetOf({"IF payment_type NOT IN (1, 2) THEN tip_amount = 0", "fare_amount <= 1000"}));
  EXPECT_THAT(patches("taxi", "nyc-taxi/yellow-2019-01.csv", "0.005"),
              Contains("total_amount = fare_amount + extra + mta_tax + tip_amount + tolls_amount + "
                       "improvement_surcharge"));
  EXPECT_THAT(
      patches("czech-bank", "czech-bank/transactions.csv", "0"),
      IsSupersetOf(
          {"amount <= 88000",
           "IF operation IN ('credit card withdrawal', 'withdrawal in cash') THEN type <> 'credit'"}));
  EXPECT_THAT(patches("purchase-orders", "adventureworks/PurchaseOrderHeader.csv", "0"),
              Contains("TotalDue = SubTotal + TaxAmt + Freight"));
  const Scratch scratch;
  const std::string detail =
      scratch.write("detail.rules",
                    "FIELD PurchaseOrderID INTEGER FIELD PurchaseOrderDetailID INTEGER FIELD DueDate "
                    "TIMESTAMP FIELD OrderQty INTEGER FIELD ProductID INTEGER "
                    "FIELD UnitPrice DECIMAL(4) FIELD LineTotal DECIMAL(4) FIELD ReceivedQty DECIMAL(2) "
                    "FIELD RejectedQty DECIMAL(2) FIELD StockedQty DECIMAL(2) "
                    "FIELD ModifiedDate TIMESTAMP RULE quantity: OrderQty > 0");
  EXPECT_THAT(
      patches_in(json_of({"audit", detail, shared_path("data/adventureworks/PurchaseOrderDetail.csv")})),
      IsSupersetOf({"LineTotal = OrderQty * UnitPrice", "StockedQty = ReceivedQty - RejectedQty"}));
}

// harden

class Harden : public ::testing::Test {
 protected:
  Json harden(const std::string& rules, const std::string& log, const std::vector<std::string>& flags = {}) {
    std::vector<std::string> arguments{"harden", scratch.write("old.rules", rules),
                                       scratch.write("log.csv", log), "-o", scratch.path("new.rules")};
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    return json_of(arguments);
  }

  Scratch scratch;
};

TEST_F(Harden, KeepsTheOriginalBlocksNoRowAndSettles) {
  const std::string original = "-- mine\r\nRULE amount_limit: amount <= 9000 -- no line end";
  const Json result = harden(original, tiered_log());
  const std::string hardened = scratch.read("new.rules");
  EXPECT_TRUE(hardened.starts_with(original + "\r\n"));
  EXPECT_THAT(hardened, HasSubstr("RULE amount_limit_2: amount <= 2200\r\n"));
  EXPECT_THAT(hardened, HasSubstr("-- Backtest: blocked 0 of 1,800 later rows; false blocks at most 0.17%"));
  EXPECT_EQ(result["complete"], true);
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 6000);
  for (const Json& finding : json_of({"lint", scratch.path("new.rules")})["findings"])
    EXPECT_EQ(finding["rule"], "amount_limit");
  EXPECT_EQ(harden(hardened, tiered_log())["patches"], Json::array());
  EXPECT_EQ(scratch.read("new.rules"), hardened);
}

TEST_F(Harden, WritesInTheOriginalsEncoding) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("RULE r: amount > 0\n")) wide += std::string{letter, '\0'};
  const std::size_t patches = harden(wide, tiered_log())["patches"].size();
  EXPECT_TRUE(scratch.read("new.rules").starts_with(wide));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["rules"].size(),
            1 + patches);
}

TEST_F(Harden, LoosensWhatIsTightAndDropsWhatIsWrong) {
  // Written newest first. The last days bring one large amount, and the end of a restriction.
  const std::string log = generated_csv("day_no,tier,channel,amount", 4000, [](Random& random, int row) {
    const std::string tier = random.pick<std::string>({"basic", "gold"});
    const std::string channel =
        tier == "basic" && row > 300 ? "app" : random.pick<std::string>({"app", "web"});
    return fmt::format("{},{},{},{}", 4000 - row, tier, channel,
                       row == 9 ? "1400.00" : amount_up_to(random, 400, 1000));
  });
  const Json result = harden("RULE r: amount > 0", log, {"--time-field", "day_no"});
  const Json& limit = result["patches"][0];
  EXPECT_EQ(limit["patch"], "RULE amount_limit: amount <= 3000");
  EXPECT_EQ(limit["loosened"], true);
  EXPECT_EQ(limit["blocked_rows"], Json({10}));
  // One event in 1,200 trials, at 95%.
  EXPECT_NEAR(limit["false_block_bound"].get<double>(), 0.003947, 1e-6);
  EXPECT_THAT(result["dropped"].dump(), HasSubstr("IF tier = 'basic' THEN channel <> 'web'"));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 4000);
}

TEST_F(Harden, RestoresHeadroomThatLaterRowsUsedUp) {
  const Json limit =
      harden("RULE r: amount > 0", tiered_log() + "gold,web,2190.00\n", {"--depth", "0"})["patches"][0];
  EXPECT_EQ(limit["patch"], "RULE amount_limit: amount <= 2800");
  EXPECT_EQ(limit["blocked"], 0);
}

TEST_F(Harden, KeepsARareHoleUnlessCoverageIsDemanded) {
  const std::string log = generated_csv("tier,amount", 8000, [](Random& random, int) {
    return random.chance(0.02) ? "trial," + amount_up_to(random, 400, 100)
                               : "full," + amount_up_to(random, 400, 2000);
  });
  EXPECT_THAT(harden("", log)["patches"].dump(), HasSubstr("IF tier = 'trial' THEN amount <= 110"));
  EXPECT_THAT(harden("", log, {"--min-coverage", "0.3", "--tamper", "amount"})["patches"].dump(),
              Not(HasSubstr("trial")));
}

TEST_F(Harden, LeavesFilesAloneOnFailure) {
  const std::string log = scratch.write("log.csv", tiered_log());
  const std::string rules = scratch.write("old.rules", "RULE r: amount > 0");
  EXPECT_EQ(run_satbo({"harden", rules, log, "-o", log}).status, 2);
  EXPECT_EQ(run_satbo({"harden", rules, log, "-o", rules, "--time-field", "tier"}).status, 2);
  EXPECT_EQ(scratch.read("log.csv"), tiered_log());
  EXPECT_EQ(scratch.read("old.rules"), "RULE r: amount > 0");
}

}  // namespace
}  // namespace satbo::testing
