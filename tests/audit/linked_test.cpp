// The audit with linked, derived and trusted fields, ALLOW, and conditions on the hour.
#include "rules/calendar.hpp"
#include "support.hpp"

namespace satbo::testing {
namespace {

/// The first finding one of whose patches holds the text, or null.
Json finding_with(const Json& report, const std::string& part) {
  for (const Json& finding : report["findings"]) {
    if (finding["patches"].dump().find(part) != std::string::npos) return finding;
  }
  return {};
}

std::vector<std::string> keys_of(const Json& object) {
  std::vector<std::string> keys;
  for (const auto& item : object.items()) keys.push_back(item.key());
  return keys;
}

/// Basic accounts stop at 200. `rest` makes the other cells from the amount.
std::string capped_log(const std::string& header,
                       const std::function<std::string(Random&, double, const std::string&)>& rest) {
  return generated_csv("tier,amount," + header, 4000, [&](Random& random, int) {
    const std::string tier = random.pick<std::string>({"basic", "plus", "gold"});
    const std::string amount = amount_up_to(random, 300, tier == "basic" ? 200 : 3000);
    return fmt::format("{},{},{}", tier, amount, rest(random, std::stod(amount), tier));
  });
}

std::string summed_log() {
  return capped_log("fee,total", [](Random& random, double amount, const std::string&) {
    const double fee = static_cast<double>(random.between(0, 300)) / 100;
    return fmt::format("{:.2f},{:.2f}", fee, amount + fee);
  });
}

TEST(Linked, ASumHidesNoLimitHoweverItIsWritten) {
  const std::string log = summed_log();
  for (const std::string sum :
       {"total = amount + fee", "total - fee = amount", "ABS(total - amount - fee) < 0.02",
        "total IS NULL OR total = amount + fee", "IF tier <> 'gold' THEN amount + fee = total",
        "fee < 5 AND total BETWEEN amount + fee - 0.01 AND amount + fee + 0.01"}) {
    SCOPED_TRACE(sum);
    const Json report = audit_of("RULE sum: " + sum, log);
    const Json cap = finding_with(report, "'basic' THEN amount <= 220");
    ASSERT_FALSE(cap.is_null());
    EXPECT_EQ(cap["proof"], "proved");
    EXPECT_GT(cap["coverage"], 0.3);
    EXPECT_THAT(keys_of(cap["example"]["changes"]), UnorderedElementsAre("amount", "total"));
    EXPECT_EQ(cap["gain"], "unlimited");
    EXPECT_FALSE(finding_with(report, "amount > 0").is_null());
    EXPECT_TRUE(finding_with(report, "total <= ").is_null());
  }
}

TEST(Linked, ALimitOnAFollowerStillCounts) {
  const std::string rules =
      "RULE sum: total = amount + fee RULE fees: fee BETWEEN 0 AND 3 RULE cap: IF tier = 'basic' THEN total "
      "<= ";
  EXPECT_TRUE(finding_with(audit_of(rules + "203", summed_log()), "'basic' THEN amount <=").is_null());
  const Json report = audit_of("FIELD total DECIMAL(2) TRUSTED " + rules + "9000", summed_log());
  EXPECT_TRUE(finding_with(report, "'basic' THEN amount <=").is_null());
  EXPECT_THAT(report["fields"], Not(Contains("total")));
}

TEST(Linked, ABoundOnAFollowerDoesNotStandInForACap) {
  const std::string log = capped_log("fee,total,levy", [](Random& random, double amount, const std::string&) {
    const double fee = static_cast<double>(random.between(0, 900)) / 100;
    return fmt::format("{:.2f},{:.2f},{:.2f}", fee, amount + fee, (amount + fee) * 0.07);
  });
  const Json report = audit_of("RULE sum: total = amount + fee RULE share: ABS(levy - total * 0.07) <= 0.01",
                               log, {"--tamper", "amount"});
  EXPECT_FALSE(finding_with(report, "* levy").is_null());
  EXPECT_FALSE(finding_with(report, "'basic' THEN amount <= 220").is_null());
}

TEST(Linked, AChainIsFollowedFromAnyLink) {
  const std::string log = generated_csv("tier,quantity,price,line,tax,total", 4000, [](Random& random, int) {
    const std::string tier = random.pick<std::string>({"basic", "plus"});
    while (true) {
      const std::int64_t quantity = random.between(1, 9);
      const std::int64_t cents = random.between(100, 20'000);
      const std::int64_t line = quantity * cents;
      const std::int64_t tax = (line * 19 + 50) / 100;
      const auto money = [](std::int64_t value) { return fmt::format("{}.{:02}", value / 100, value % 100); };
      if (tier != "basic" || line + tax <= 50'000)
        return fmt::format("{},{},{},{},{},{}", tier, quantity, money(cents), money(line), money(tax),
                           money(line + tax));
    }
  });
  const std::string rules =
      "RULE a: line = quantity * price RULE b: ABS(tax - line * 0.19) <= 0.005 RULE c: total = line + tax";
  const Json cap = finding_with(audit_of(rules, log, {"--amount", "total"}), "'basic' THEN total <= 550");
  ASSERT_FALSE(cap.is_null());
  EXPECT_EQ(cap["proof"], "proved");
  EXPECT_GT(cap["coverage"], 0.45);
  EXPECT_THAT(keys_of(cap["example"]["changes"]), IsSupersetOf({"line", "tax", "total"}));
}

TEST(Linked, SyntheticRowsPassAndHardenGoesOnSeeingLimits) {
  const Scratch scratch;
  const std::string rules = scratch.write("a.rules", "RULE sum: total = amount + fee");
  const std::string log = scratch.write("a.csv", summed_log());
  const Json made = json_of(
      {"audit", rules, log, "--synthetic", scratch.path("s.csv"), "--synthetic-rows", "200"})["synthetic"];
  EXPECT_TRUE(
      std::ranges::any_of(made["sources"], [](const Json& source) { return source.contains("finding"); }));
  EXPECT_EQ(json_of({"check", rules, scratch.path("s.csv")})["accepted"], 200);
  json_of({"harden", rules, log, "-o", scratch.path("h.rules")});
  EXPECT_THAT(scratch.read("h.rules"), HasSubstr("'basic' THEN amount <= 220"));
  for (const char* method : {"adaptive", "sat-bo"})
    EXPECT_FALSE(
        finding_with(json_of({"audit", rules, log, "--method", method}), "'basic' THEN amount <= 220")
            .is_null());
  const Outcome gated = run_satbo({"audit", rules, log, "--fail-on-gap", "--html", scratch.path("r.html")});
  EXPECT_EQ(gated.status, 1);
  EXPECT_THAT(gated.out, HasSubstr("with total to match"));
}

TEST(Derived, FollowsItsInputsAndIsNeverTamperedWith) {
  const Scratch scratch;
  const std::string rules = scratch.write("a.rules", "FIELD total AS amount + fee RULE cap: total <= 5000");
  const std::string log = scratch.write("a.csv", summed_log() + "gold,1.00,1.00,7.00\n");
  const Outcome run = run_satbo({"audit", rules, log, "--json"});
  EXPECT_THAT(run.err, HasSubstr("differs from the computed value in 1 row"));
  const Json report = Json::parse(run.out);
  EXPECT_THAT(report["fields"], ElementsAre("tier", "amount", "fee"));
  const Json cap = finding_with(report, "'basic' THEN amount <= 220");
  ASSERT_FALSE(cap.is_null());
  EXPECT_THAT(cap["summary"].get<std::string>(), HasSubstr("as long as total <= 5000"));
  EXPECT_THAT(keys_of(cap["example"]["changes"]), ElementsAre("amount"));
  EXPECT_THAT(keys_of(cap["example"]["derived"]), ElementsAre("total"));
  EXPECT_EQ(run_satbo({"audit", rules, log, "--tamper", "total"}).status, 2);
}

TEST(Derived, NamesTheInputThatGetsUnderAScore) {
  const std::string log = capped_log("abroad,age", [](Random& random, double, const std::string&) {
    return fmt::format("{},{}", random.chance(0.3), random.between(1, 400));
  });
  const Json report = audit_of(
      "FIELD age INTEGER TRUSTED FIELD score AS CASE WHEN abroad THEN 40 ELSE 0 END + CASE WHEN amount > 900 "
      "THEN 35 ELSE 0 END"
      " + CASE WHEN age < 3 THEN 5 ELSE 0 END RULE risk: score < 70",
      log);
  ASSERT_EQ(report["evasions"].size(), 2);
  const Json& first = report["evasions"][0];
  EXPECT_EQ(first["rule"], "risk");
  EXPECT_EQ(first["gain"], "unlimited");
  EXPECT_EQ(first["rejected_passing"], first["rejected_tried"]);
  EXPECT_EQ(first["example"]["changes"], Json::parse(R"({"abroad": "false"})"));
  EXPECT_EQ(first["example"]["derived"]["score"], "35");
  EXPECT_EQ(report["evasions"][1]["field"], "amount");
}

TEST(Allow, IsAHoleThatOnlyNarrowingCloses) {
  const Scratch scratch;
  const std::string log = scratch.write("a.csv", summed_log());
  const std::string rules =
      "RULE positive: amount > 0 RULE sum: total = amount + fee RULE cap: amount <= 3000\n";
  const Json waiver =
      finding_with(json_of({"audit", scratch.write("a.rules", rules + "ALLOW small: amount < 10"), log}),
                   "small_overreach");
  ASSERT_FALSE(waiver.is_null());
  EXPECT_EQ(waiver["standing"], "watch");
  EXPECT_LE(std::stod(waiver["example"]["changes"]["amount"].get<std::string>()), 0);
  const std::string narrowed =
      scratch.write("b.rules", rules + waiver["narrowed_allows"][0].get<std::string>());
  EXPECT_TRUE(finding_with(json_of({"audit", narrowed, log}), "overreach").is_null());
  EXPECT_EQ(json_of({"check", narrowed, log})["accepted"], 4000);
}

TEST(Allow, SaysWhatItBuysAndFindsTheCapThatItLacks) {
  const Scratch scratch;
  const std::string log = scratch.write("a.csv", summed_log());
  const std::string rules =
      scratch.write("a.rules", "RULE cap: amount <= 200\nALLOW trusted: tier <> 'basic'\n");
  const Json report = json_of({"audit", rules, log});
  EXPECT_EQ(report["accepted"], 4000);
  EXPECT_EQ(report["evasions"][0]["allow"], "trusted");
  EXPECT_THAT(report["evasions"][0]["summary"].get<std::string>(),
              HasSubstr("the limit on amount goes from 200 to none"));
  const Json cap = finding_with(report, "amount <= 3");
  ASSERT_FALSE(cap.is_null());
  EXPECT_THAT(cap["narrowed_allows"][0].get<std::string>(),
              HasSubstr("ALLOW trusted: tier <> 'basic' AND (amount <= 3"));
  const Json hardened = json_of({"harden", rules, log, "-o", scratch.path("h.rules")});
  EXPECT_THAT(hardened["watches"].dump(), HasSubstr("amount <= 3"));
  EXPECT_THAT(scratch.read("h.rules"), HasSubstr("--   ALLOW trusted: tier <> 'basic' AND "));
  EXPECT_EQ(run_satbo({"audit", rules, log, "--html", scratch.path("r.html")}).status, 0);
}

TEST(Lists, ALongOneIsSteeredAroundByNameAndKeptInABaseline) {
  const Scratch scratch;
  std::string cards;
  for (int card = 0; card < 1000; ++card) cards += fmt::format("B{}\n", card);
  scratch.write("cards.txt", cards);
  const std::string log =
      scratch.write("a.csv", capped_log("card", [](Random& random, double, const std::string&) {
                      return fmt::format("{}{}", random.chance(0.1) ? "B" : "C", random.below(1000));
                    }));
  const std::string rules =
      scratch.write("a.rules", "LIST risky FROM 'cards.txt' RULE r: IF card IN risky THEN amount <= 100");
  const Json report = json_of({"audit", rules, log});
  EXPECT_THAT(finding_with(report, "'basic' THEN amount <= 220")["summary"].get<std::string>(),
              HasSubstr("card NOT IN risky"));
  const std::string baseline = scratch.path("b.json");
  EXPECT_EQ(run_satbo({"audit", rules, log, "--write-baseline", baseline, "--reason", "known"}).status, 0);
  EXPECT_EQ(run_satbo({"audit", rules, log, "--baseline", baseline, "--fail-on-gap"}).status, 0);
}

TEST(Hours, AreFoundAsConditionsOnlyWhereTheyTell) {
  const auto log_with = [](bool has_rules) {
    return generated_csv("at,kind,amount", 8000, [=](Random& random, int row) {
      const std::int64_t time = 20'003 * rules::kSecondsPerDay + row * std::int64_t{907};
      const std::int64_t hour = time / 3600 % 24;
      const bool is_night = has_rules && (hour >= 22 || hour < 5);
      const bool is_weekend = has_rules && (time / rules::kSecondsPerDay + 3) % 7 >= 5;
      const std::string kind = random.chance(0.3) && !is_weekend ? "wire" : "card";
      return fmt::format("{},{},{}", rules::format_timestamp(time), kind,
                         amount_up_to(random, 300, is_night ? 250 : 3000));
    });
  };
  const Json report = audit_of("RULE positive: amount > 0", log_with(true));
  EXPECT_FALSE(
      finding_with(report, "IF EXTRACT(HOUR FROM at) NOT BETWEEN 5 AND 21 THEN amount <= 2").is_null());
  EXPECT_FALSE(finding_with(report, "IF EXTRACT(ISODOW FROM at) BETWEEN 6 AND 7 THEN kind").is_null());
  EXPECT_THAT(audit_of("RULE positive: amount > 0", log_with(false)).dump(), Not(HasSubstr("EXTRACT")));
}

}  // namespace
}  // namespace satbo::testing
