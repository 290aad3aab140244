#include <regex>
#include <set>

#include "audit/support.hpp"

namespace satbo::testing {
namespace {

std::string cents(std::int64_t value) {
  return fmt::format("{:.2f}", static_cast<double>(value) / 100);
}

std::vector<std::string> titles_in(const Json& report) {
  std::vector<std::string> titles;
  for (const Json& finding : report["findings"]) titles.push_back(finding["title"]);
  return titles;
}

/// The first whose title has these words; an empty object if there is none.
Json finding_on(const Json& report, const std::string& words) {
  for (const Json& finding : report["findings"]) {
    if (finding["title"].get<std::string>().find(words) != std::string::npos) return finding;
  }
  ADD_FAILURE() << "no finding on '" << words << "' among " << Json(titles_in(report)).dump(1);
  return Json::object();
}

/// How many of the CSV's rows the finding's patches accept.
int passed_by(const Json& finding, const std::string& csv) {
  const Scratch scratch;
  std::string rules;
  for (const Json& patch : finding.value("patches", Json::array())) rules += patch.get<std::string>() + "\n";
  return json_of({"check", scratch.write("p.rules", rules), scratch.write("p.csv", csv)})["accepted"];
}

TEST(Findings, OfTheExampleAreItsHolesWithTheirStakes) {
  const Json report = json_of(on_example("payments"));
  EXPECT_THAT(
      titles_in(report),
      UnorderedElementsAre("total must equal amount + fee", "tier can be 'staff', which no transaction uses",
                           "amount has no cap", "amount must not exceed original_amount",
                           "currency must be 'EUR' where kind = 'withdrawal'", "total must be positive"));
  const Json sum = report["findings"][0];
  EXPECT_EQ(sum["standing"], "rule");
  EXPECT_EQ(sum["fields"], Json({"total", "amount", "fee"}));
  EXPECT_EQ(sum["patches"], Json({"RULE total_adds_up: total = amount + fee"}));
  EXPECT_EQ(sum["example"]["changes"]["total"], "765.40");
  EXPECT_EQ(report["gaps"][sum["gaps"][0].get<std::size_t>()]["field"], "total");
  EXPECT_EQ(finding_on(report, "staff")["gain"], "unlimited");
  EXPECT_EQ(finding_on(report, "currency")["gain"], nullptr);
  EXPECT_THAT(run_satbo(on_example("payments")).out,
              ::testing::ContainsRegex("Once tier = 'staff', the +limit"));
}

TEST(Findings, ThePapersBankLeadsWithVip3) {
  const Json first = json_of(on_example("bank"))["findings"][0];
  EXPECT_EQ(first["patches"], Json({"RULE no_vip3: user <> 'vip3'"}));
  EXPECT_EQ(first["volume"], "19.5");
  EXPECT_EQ(first["gain"], 5);
}

TEST(Findings, ALookupIsOneTableInBothDirections) {
  const std::string log = generated_csv("branch,region,amount", 6000, [](Random& random, int) {
    const std::size_t branch = random.below(24);
    return fmt::format("b{},r{},{}", branch, branch / 4, amount_up_to(random, 50, 1e9));
  });
  const Json report = audit_of("", log);
  const Json table = finding_on(report, "each branch has its own region");
  EXPECT_EQ(passed_by(table, log), 6000);
  EXPECT_EQ(passed_by(table, "branch,region\nb0,r1\nb23,r0\nb9,r5\nb99,r0\n"), 1);
  std::set<std::string> through;
  for (const Json& place : table["gaps"]) {
    const Json& gap = report["gaps"][place.get<std::size_t>()];
    through.insert(gap["field"]);
    for (const Json& field : gap["also_through"]) through.insert(field);
  }
  EXPECT_THAT(through, UnorderedElementsAre("branch", "region"));
  EXPECT_EQ(std::ranges::count(report["findings"], false,
                               [](const Json& finding) { return finding["shallow"].get<bool>(); }),
            1);
}

TEST(Findings, KnowRatesQuotientsAndConversions) {
  const std::string log =
      generated_csv("method,amount,fee,pack,price,each,litres,gallons", 3000, [](Random& random, int) {
        const bool card = random.chance(0.6);
        const std::int64_t amount = random.between(500, 90000);
        const std::int64_t pack = random.pick<std::int64_t>({6, 10, 24, 30, 60});
        const std::int64_t price = random.between(300, 20000);
        const std::int64_t litres = random.between(100, 90000);
        return fmt::format("{},{},{},{},{},{},{},{}", card ? "card" : "bank", cents(amount),
                           cents(card ? (amount * 29 + 500) / 1000 + 30 : random.between(0, 900)), pack,
                           cents(price), cents((2 * price + pack) / (2 * pack)), cents(litres),
                           cents(std::llround(static_cast<double>(litres) * 0.264172)));
      });
  const Json report = audit_of("", log);
  EXPECT_THAT(titles_in(report),
              IsSupersetOf({"fee must equal 0.029 * amount + 0.3, but for rounding where method = 'card'",
                            "each must equal price / pack, but for rounding"}));
  const Json conversion = finding_on(report, "gallons must equal");
  EXPECT_EQ(passed_by(conversion, log), 3000);
  EXPECT_EQ(passed_by(conversion, "litres,gallons\n100.00,26.42\n100.00,26.50\n"), 1);
}

TEST(Findings, KnowCapsOnRatiosAndSmallFees) {
  const std::string log = generated_csv("fare,tip,net,tax,charged", 4000, [](Random& random, int) {
    const std::int64_t fare = random.between(500, 20000);
    const std::int64_t net = random.between(2000, 90000);
    const std::int64_t tax = random.between(0, 9000);
    return fmt::format("{},{},{},{},{}", cents(fare),
                       cents(std::min(fare / 4, random.between(0, fare * 3 / 10))), cents(net), cents(tax),
                       cents(net + tax + random.between(10, 250)));
  });
  const Json report = audit_of("", log);
  EXPECT_THAT(titles_in(report),
              IsSupersetOf({"tip must be at most 0.25 * fare", "charged must be net + tax and a small fee"}));
  EXPECT_EQ(
      passed_by(finding_on(report, "small fee"), "net,tax,charged\n100,10,111\n100,10,109\n100,10,130\n"), 1);
}

TEST(Findings, KnowSignsPresencePricesAndPrefixes) {
  const std::string log = generated_csv(
      "invoice,sku_id,price,quantity,billed,original,code,label", 6000, [](Random& random, int row) {
        const bool cancels = random.chance(0.15);
        const std::size_t sku = random.below(40);
        const int sign = random.chance(0.1) ? -1 : 1;
        const bool coded = random.chance(0.9);
        return fmt::format("{}{},{},{},{},{},{},{},{}", cancels ? "C" : "", 500000 + row, 7001 + 13 * sku,
                           cents(199 + static_cast<std::int64_t>(sku * sku % 37) * 150),
                           (cancels ? -1 : 1) * random.between(1, 60), cents(sign * random.between(1, 50000)),
                           cents(sign * random.between(1, 50000)),
                           coded ? fmt::format("k{}", random.below(5)) : "",
                           coded ? fmt::format("l{}", random.below(5)) : "");
      });
  const Json report = audit_of("", log);
  EXPECT_THAT(titles_in(report),
              IsSupersetOf({"original must have the sign of billed",
                            "code and label must be filled in together", "each sku_id has its own price"}));
  EXPECT_EQ(passed_by(finding_on(report, "invoice"), "invoice,quantity\nC1,-2\nC2,2\n3,2\n4,-2\n"), 2);
  EXPECT_THAT(report["findings"].dump(), HasSubstr("billed <> 0"));
  EXPECT_THAT(audit_of("", log, {"--redact"})["findings"].dump(), Not(HasSubstr("7001")));
}

std::string ledger(const std::function<bool(int)>& is_broken,
                   const std::function<std::string(Random&, int)>& status) {
  return generated_csv("status,net,tax,total", 3000, [&](Random& random, int row) {
    const std::int64_t net = random.between(100, 90000);
    const std::int64_t tax = random.between(100, 9000);
    return fmt::format("{},{},{},{}", status(random, row), cents(net), cents(tax),
                       cents(net + tax - (is_broken(row) ? 4000 : 0)));
  });
}

TEST(Findings, ShowTheRowsThatBreakAnIdentity) {
  const std::string log = ledger([](int row) { return row == 16 || row == 904; },
                                 [](Random& random, int) {
                                   return random.pick<std::string>({"open", "paid"});
                                 });
  const Json report = audit_of("", log);
  const Json sum = report["findings"][0];
  EXPECT_EQ(sum["patches"], Json({"RULE total_adds_up: total = net + tax"}));
  EXPECT_EQ(sum["exceptions"], 2);
  EXPECT_EQ(sum["exception_rows"], Json({17, 905}));
  EXPECT_THAT(patches_in(report), Not(Contains(HasSubstr("net + tax"))));

  // It is no gap, and yet gates, baselines and SARIF know it.
  const Scratch scratch;
  const auto audit = [&](std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"audit", scratch.write("a.rules", "RULE r: net > 0"),
                                 scratch.write("a.csv", log), "--tamper", "total"});
    return run_satbo(flags);
  };
  const Outcome gated = audit({"--fail-on-gap", "--sarif", scratch.path("a.sarif")});
  EXPECT_EQ(gated.status, 1);
  EXPECT_THAT(gated.err, HasSubstr("total <> net + tax"));
  EXPECT_THAT(scratch.read("a.sarif"), HasSubstr("broken by 2 accepted rows"));
  audit({"--write-baseline", scratch.path("b.json"), "--reason", "Known"});
  EXPECT_EQ(audit({"--baseline", scratch.path("b.json"), "--fail-on-gap"}).status, 0);
}

TEST(Findings, NameTheConditionThatExcusesTheExceptions) {
  const auto is_written_off = [](int row) { return row % 500 == 7; };
  const Json sum =
      audit_of("", ledger(is_written_off, [&](Random& random, int row) {
                 return is_written_off(row) ? "written off" : random.pick<std::string>({"open", "paid"});
               }))["findings"][0];
  EXPECT_THAT(sum["patches"][0], HasSubstr("IF status <> 'written off' THEN total = net + tax"));
  EXPECT_EQ(sum["exceptions"], 0);
}

TEST(Findings, ASumHasNoShadows) {
  const std::string log = generated_csv("tier,net,tax,total", 6000, [](Random& random, int) {
    const bool basic = random.chance(0.5);
    const std::int64_t net = random.between(100, basic ? 20000 : 90000);
    const std::int64_t tax = random.between(0, 900);
    return fmt::format("{},{},{},{}", basic ? "basic" : "gold", cents(net), cents(tax), cents(net + tax));
  });
  const std::string patches = audit_of("", log, {"--amount", "net"})["findings"].dump();
  EXPECT_THAT(patches, HasSubstr("IF tier = 'basic' THEN net <= 220"));
  EXPECT_THAT(patches, Not(HasSubstr("total <=")));
  EXPECT_THAT(patches, Not(HasSubstr("<= total")));
}

TEST(Findings, TellPolicyFromHabit) {
  // Shops keep opening, and one plan and one channel never existed at the same time.
  const std::string log = generated_csv(
      "day,shop,plan,channel,customerid,opened,visits,amount", 6000, [](Random& random, int row) {
        return fmt::format("2026-{:02}-{:02},s{},{},{},{},{},{},{}", 1 + row / 500, 1 + row % 500 / 20,
                           random.below(4 + row / 400), row < 1500 && random.chance(0.5) ? "old" : "new",
                           row > 4500 && random.chance(0.5) ? "watch" : "web", random.between(100, 900),
                           random.between(1990, 2025), random.between(1, 9),
                           cents(random.between(1000, 50000)));
      });
  const Json report = audit_of("", log);
  EXPECT_EQ(report["time_field"], "day");
  EXPECT_EQ(report["amount"], "amount");
  for (const char* habit : {"known_shop", "customerid <=", "opened <=", "visits <= amount"})
    EXPECT_THAT(report.dump(), Not(HasSubstr(habit)));
  for (const Json& finding : report["findings"]) {
    if (finding["standing"] == "rule") {
      EXPECT_THAT(finding["patches"].dump(), Not(HasSubstr("'watch'")));
    }
  }
}

TEST(Findings, ARuleOverrulesANameAndAPileNeedsNoHeadroom) {
  const std::string log = generated_csv("tier,spend_per_day", 4000, [](Random& random, int) {
    const bool basic = random.chance(0.5);
    return fmt::format("{},{}", basic ? "basic" : "gold",
                       std::min<std::int64_t>(random.between(1, basic ? 700 : 5000), basic ? 500 : 5000));
  });
  EXPECT_THAT(audit_of("RULE r: spend_per_day <= 5000", log)["findings"].dump(),
              HasSubstr("IF tier = 'basic' THEN spend_per_day <= 500\""));
}

TEST(Findings, AreNotCutByTopAndSortByCoverageOnRequest) {
  EXPECT_EQ(titles_in(audit_of("", tiered_log(), {"--top", "1"})), titles_in(audit_of("", tiered_log())));
  EXPECT_EQ(audit_of("", tiered_log(), {"--top", "1"})["more_gaps"], true);
  const Json report = json_of(on_example("payments", {"--sort", "coverage"}));
  EXPECT_TRUE(std::ranges::is_sorted(report["findings"], std::greater(),
                                     [](const Json& finding) { return finding["coverage"].get<double>(); }));
  EXPECT_EQ(report, json_of(on_example("payments", {"--sort", "coverage", "--threads", "1"})));
}

TEST(Findings, FitOneScreen) {
  std::string header = "c0";
  for (int column = 1; column < 30; ++column) header += fmt::format(",c{}", column);
  const std::string log = generated_csv(header, 3000, [](Random& random, int) {
    std::string line;
    for (int pair = 0; pair < 15; ++pair) {
      const std::size_t key = random.below(8);
      line += fmt::format("{}key {},value {}", pair > 0 ? "," : "", key, key / 2);
    }
    return line;
  });
  const Scratch scratch;
  const std::vector<std::string> command{"audit", scratch.write("a.rules", ""), scratch.write("a.csv", log)};
  const std::string text = run_satbo(command).out;
  EXPECT_LE(std::ranges::count(text, '\n'), 120);
  EXPECT_THAT(
      text, HasSubstr(fmt::format("Not shown: {} more findings", json_of(command)["findings"].size() - 10)));
}

/// Reads each sentence about a limit as its reader would, and has `check` judge that reading.
TEST(Sentences, PromiseNoMoreThanTheRulesAccept) {
  const std::string rules = "RULE all: amount <= 5000 RULE fuel: IF kind = 'fuel' THEN amount <= 500";
  const std::string log = generated_csv("desk,kind,amount", 6000, [](Random& random, int) {
    const bool is_depot = random.chance(0.3);
    const bool is_fuel = random.chance(is_depot ? 0.9 : 0.2);
    return fmt::format("{},{},{}", is_depot ? "depot" : "office", is_fuel ? "fuel" : "other",
                       amount_up_to(random, 200,
                                    is_depot  ? 100
                                    : is_fuel ? 500
                                              : 5000));
  });
  const Scratch scratch;
  const Json report = audit_of(rules, log, {"--tamper", "amount"});
  const std::regex limit(
      R"((?:Where (.*), )?amount can be raised above (\S+), up to ([\d.]+)(?:, as long as (.*))?, and no rule notices\.)");
  int read = 0;
  for (const Json& gap : report["gaps"]) {
    const std::string sentence = gap["summary"];
    std::smatch words;
    if (!std::regex_match(sentence, words, limit)) continue;
    ++read;
    const std::string changed =
        fmt::format("desk,kind,amount\ndepot,fuel,{0}\ndepot,other,{0}\noffice,fuel,{0}\noffice,other,{0}\n",
                    words[3].str());
    const std::string promised = fmt::format("({}) AND ({})", words[1].matched ? words[1].str() : "1 = 1",
                                             words[4].matched ? words[4].str() : "1 = 1");
    const Json checked = json_of(
        {"check", scratch.write("a.rules", rules), scratch.write("a.csv", changed), "--where", promised});
    EXPECT_GT(checked["rows"], 0) << sentence;
    EXPECT_EQ(checked["accepted"], checked["rows"]) << sentence;
  }
  EXPECT_GT(read, 0);
}

TEST(Sentences, ChanceGivesNoMoreRowsThanTheValuesHave) {
  const std::string log = generated_csv("type,tipped", 6000, [](Random& random, int row) {
    const std::string type = row % 100 == 0 ? "dispute" : random.pick<std::string>({"card", "cash"});
    return fmt::format("{},{}", type, type == "card" && random.chance(0.9) ? "yes" : "no");
  });
  const Json report =
      audit_of("RULE r: IF type = 'cash' THEN tipped = 'no' RULE t: type IN ('card', 'cash', 'dispute')", log,
               {"--tamper", "type"});
  const std::string evidence = report["gaps"].back()["evidence"];
  std::smatch number;
  ASSERT_TRUE(std::regex_search(evidence, number, std::regex(R"(about (\d+)\.)"))) << evidence;
  EXPECT_LE(std::stoi(number[1]), 60);
}

TEST(Labels, PutTheHoleInUseFirstAndStayOutOfPatches) {
  const std::string log =
      generated_csv("tier,channel,amount,fee,total,status", 6000, [](Random& random, int row) {
        const bool is_fraud = row % 200 == 0;
        const bool basic = is_fraud || random.chance(0.1);
        const std::int64_t amount = is_fraud ? 150000 : random.between(100, basic ? 20000 : 200000);
        const std::int64_t fee = random.between(0, 500);
        return fmt::format("{},{},{},{},{},{}", basic ? "basic" : "gold",
                           random.pick<std::string>({"app", "web"}), cents(amount), cents(fee),
                           cents(amount + fee), is_fraud ? "chargeback" : "settled");
      });
  EXPECT_THAT(audit_of("", log)["findings"].dump(), Not(HasSubstr("IF tier = 'basic' THEN amount <= 220")));
  const Json report = audit_of("", log, {"--bad", "status = 'chargeback'"});
  const Json first = report["findings"][0];
  EXPECT_THAT(first["patches"][0], HasSubstr("IF tier = 'basic' THEN amount <= 220"));
  EXPECT_EQ(first["bad"], Json({{"rows", 30}, {"volume", "45000.00"}}));
  EXPECT_EQ(first["good"]["rows"], 0);
  EXPECT_EQ(report["accepted"], 6000);
  EXPECT_THAT(report["findings"].dump(), Not(HasSubstr("status")));

  const Scratch scratch;
  const std::string none = scratch.write("none.rules", "RULE r: amount > 0");
  const std::string csv = scratch.write("log.csv", log);
  const Json hardened =
      json_of({"harden", none, csv, "-o", scratch.path("new.rules"), "--bad", "status = 'chargeback'"});
  EXPECT_EQ(hardened["patches"][0]["bad"]["rows"], 30);
  const Json change = json_of({"diff", none, scratch.path("new.rules"), csv, "--bad", "status = 'chargeback'",
                               "--fail-on-block"})["labels"];
  EXPECT_EQ(change["newly_blocked"], Json({{"bad", first["bad"]}, {"good", first["good"]}}));
  EXPECT_EQ(change["statements"][0]["bad"], first["bad"]);
}

TEST(Completeness, IsLostWhenRelationsAreNarrowed) {
  std::string header = "a0";
  for (int column = 1; column < 16; ++column) header += fmt::format(",a{}", column);
  const Json report = audit_of("",
                               generated_csv(header, 200,
                                             [](Random& random, int) {
                                               std::string line = amount_up_to(random, 50, 1e9);
                                               for (int column = 1; column < 16; ++column)
                                                 line += "," + amount_up_to(random, 50, 1e9);
                                               return line;
                                             }),
                               {"--depth", "1"});
  EXPECT_EQ(report["optimal"], false);
  EXPECT_THAT(report["caveat"], HasSubstr("too many relations"));
}

}  // namespace
}  // namespace satbo::testing
