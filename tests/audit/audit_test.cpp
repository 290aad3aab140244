#include <gmock/gmock.h>

#include <set>

#include "audit/support.hpp"
#include "base/files.hpp"

namespace satbo::testing {
namespace {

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

TEST(Audit, BarsNoCategoryFromAmountsThatAreMerelyRareInIt) {
  const std::string log = generated_csv("mcc,amount", 30000, [](Random& random, int) {
    const std::size_t mcc = random.below(300);
    return fmt::format("m{},{:.2f}", mcc, 1 + random.uniform() * (mcc % 3 == 0 ? 4999 : 99));
  });
  EXPECT_THAT(patches_in(audit_of("", log, {"--tamper", "mcc"})), Not(Contains(HasSubstr("IF amount <"))));
  EXPECT_THAT(patches_in(audit_of("", log, {"--tamper", "amount"})),
              Not(Contains(HasSubstr("THEN amount >"))));
}

TEST(Audit, LeavesBarredValuesOutOfAList) {
  const Json report = audit_of("RULE r: tier <> 'banned'", tiered_log(), {"--tamper", "tier"});
  EXPECT_THAT(patches_in(report, true), Contains("tier IN ('basic', 'gold', 'plus')"));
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

TEST(Audit, TakesNoFactorOfOneForAProduct) {
  const std::string log = generated_csv("currency,rate,amount,quoted", 2000, [](Random& random, int) {
    const std::string amount = amount_up_to(random, 50, 1e6);
    const std::string rate =
        random.chance(0.5) ? "EUR,1" : fmt::format("USD,1.{}", random.between(1000, 1500));
    return fmt::format("{},{},{}", rate, amount, amount);
  });
  const std::vector<std::string> patches = patches_in(audit_of("", log));
  EXPECT_THAT(patches, Contains("quoted = amount"));
  EXPECT_THAT(patches, Not(Contains(HasSubstr("*"))));
}

TEST(Audit, GetsPastAProductOfFourFields) {
  const std::string log = generated_csv("kind,price,qty,tax,discount,total", 1500, [](Random& random, int) {
    const std::int64_t cents = random.between(100, 9000);
    const std::int64_t quantity = random.between(1, 9);
    const int tax = random.pick<int>({0, 7, 19});
    const int discount = random.pick<int>({0, 5, 10});
    return fmt::format("k{},{:.2f},{},{},{},{:.6f}", random.below(3), static_cast<double>(cents) / 100,
                       quantity, tax, discount,
                       static_cast<double>(cents * quantity * (100 + tax) * (100 - discount)) / 1e6);
  });
  const Json report = audit_of(
      "RULE t: total = price * qty * (1 + tax / 100) * (1 - discount / 100) RULE c: IF kind = 'k0' THEN "
      "total <= 5000",
      log);
  EXPECT_EQ(report["accepted"], 1500);
  EXPECT_THAT(patches_in(report, true), Contains("total IS NOT NULL"));
}

TEST(Audit, KeepsOtherFieldsOutOfAnAction) {
  const Json report =
      audit_of("RULE r: tier LIKE '____%' AND amount < 1500", tiered_log(), {"--tamper", "tier"});
  ASSERT_FALSE(report["gaps"].empty());
  for (const Json& gap : report["gaps"]) EXPECT_THAT(gap["action"], Not(HasSubstr("amount")));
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

TEST(Audit, NeighbouringCapsEachGetTheirOwnLimit) {
  const std::string log = generated_csv("product,amount", 20'000, [](Random& random, int) {
    const auto [product, cap] = random.pick<std::pair<const char*, double>>(
        {{"a", 5000}, {"b", 200}, {"b", 200}, {"c", 249}, {"d", 150}, {"e", 300}});
    return fmt::format("{},{}", product,
                       cap == 200 && random.chance(0.01) ? "200.00" : amount_up_to(random, 200, cap));
  });
  EXPECT_THAT(
      patches_in(audit_of("RULE r: IF product = 'e' THEN amount <= 300", log, {"--tamper", "amount"})),
      IsSupersetOf({"IF product = 'b' THEN amount <= 220", "IF product = 'c' THEN amount <= 280",
                    "IF product = 'd' THEN amount <= 170"}));
}

}  // namespace
}  // namespace satbo::testing
