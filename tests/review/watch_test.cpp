// WATCH and ALLOW in check, lint and diff, and the timeline of `check --by`.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/program.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Watching : public ::testing::Test {
 protected:
  Outcome check(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {"check", rules, log});
    return run_satbo(flags);
  }

  nlohmann::json compared(const std::string& before, const std::string& after) const {
    const Outcome run =
        run_satbo({"diff", scratch.write("old", before), scratch.write("new", after), log, "--json"});
    EXPECT_EQ(run.status, 0) << run.err;
    return nlohmann::json::parse(run.out);
  }

  Scratch scratch;
  const std::string rules =
      scratch.write("t.rules",
                    "RULE cap: paid <= 100\nWATCH \"big<b>\": IF kind = 'card' THEN tip <= 5\n"
                    "WATCH quiet: tip >= 0\nALLOW staff: kind = 'staff'");
  const std::string log = scratch.write("t.csv",
                                        "n,born,at,kind,tip,paid\n"
                                        "1,1990-05-01,2026-01-31 23:59:59,card,9,10.50\n"
                                        "2,1941-01-01,2026-02-01 00:00:00,card,9,200.25\n"
                                        "3,2001-07-09,2026-02-02 08:00:00,staff,0,300.00\n"
                                        "4,1975-03-03,2026-04-01 08:00:00,cash,0,-1.10\n"
                                        "5,1980-03-03,,card,1,500.00\n");
};

TEST_F(Watching, CheckCountsEachKindApart) {
  const auto json = nlohmann::json::parse(check({"--json"}).out);
  EXPECT_EQ(json["accepted"], 3);
  EXPECT_EQ(json["watched"], 1);
  EXPECT_EQ(json["rules"].size(), 1);
  EXPECT_EQ(json["rules"][0]["not_pass"], 3);
  EXPECT_EQ(json["watches"][0]["not_pass"], 2);
  EXPECT_EQ(json["allows"], nlohmann::json::parse(R"([{"name": "staff", "true": 1, "overrides": 1}])"));
  EXPECT_THAT(check({}).out, HasSubstr("3 of 5 rows accepted (60.0%). A watch reports 1 of them."));
  EXPECT_EQ(check({"--watched"}).out,
            "row,accepted,cap,big<b>,quiet,staff,kind,tip,paid\n1,true,Pass,Not Pass,Pass,Not "
            "Trigger,card,9,10.50\n");
  const auto listed = nlohmann::json::parse(check({"--rows", "--json"}).out)["verdicts"][2];
  EXPECT_EQ(listed["allows"][0], "Allow");
  EXPECT_EQ(listed["watches"][0], "Not Trigger");
}

TEST_F(Watching, GatesTripOnTheirOwnKindAndOnNothingToJudgeBy) {
  EXPECT_EQ(check({"--fail-on-reject", "--where", "n = 1"}).status, 0);
  EXPECT_EQ(check({"--fail-on-watch", "--where", "n = 1"}).status, 1);
  EXPECT_EQ(check({"--fail-on-watch", "--where", "n > 1"}).status, 0);
  for (const char* text : {"", "-- RULE a: n > 1", "FIELD n INTEGER", "WATCH w: n > 0"}) {
    const Outcome run = run_satbo({"check", "-", log, "--fail-on-reject"}, text);
    EXPECT_EQ(run.status, 1) << text;
    EXPECT_THAT(run.err, HasSubstr("no RULE to judge by"));
  }
  EXPECT_EQ(run_satbo({"lint", "-", "--fail-on-finding"}, "-- nothing").status, 1);
}

TEST_F(Watching, ATimelineAddsUpEachPeriod) {
  const auto timeline = nlohmann::json::parse(check({"--by", "month", "--json"}).out)["timeline"];
  EXPECT_EQ(timeline["time_field"], "at");
  EXPECT_EQ(timeline["amount"], "paid");
  ASSERT_EQ(timeline["periods"].size(), 4);
  EXPECT_EQ(timeline["periods"][1],
            nlohmann::json::parse(R"({"start": "2026-02-01", "rows": 2, "volume": "500.25",
      "accepted": 1, "accepted_volume": "300.00", "rules": [{"name": "cap", "hits": 2, "volume": "500.25"}],
      "watches": [{"name": "big<b>", "hits": 1, "volume": "200.25"}, {"name": "quiet", "hits": 0, "volume": "0.00"}],
      "allows": [{"name": "staff", "hits": 1, "volume": "300.00"}]})"));
  EXPECT_TRUE(timeline["periods"][3]["start"].is_null());
  const auto weeks = nlohmann::json::parse(
      check({"--by", "week", "--json", "--time-field", "at", "--amount", "tip"}).out)["timeline"]["periods"];
  EXPECT_EQ(weeks[0]["start"], "2026-01-26");
  EXPECT_EQ(weeks[0]["volume"], "18");
  EXPECT_EQ(weeks[1]["start"], "2026-02-02");
}

TEST_F(Watching, ATimelineSaysWhatItGoesByAndDraws) {
  const Outcome run = check({"--by", "day", "--html", scratch.path("t.html")});
  EXPECT_THAT(run.out, HasSubstr("By day of at (found from the values; --time-field names another)"));
  EXPECT_THAT(run.out, HasSubstr("No hits: quiet."));
  const std::string page = scratch.read("t.html");
  EXPECT_THAT(page, HasSubstr("Most: 300.00 (2026-02-02)"));
  EXPECT_THAT(page, HasSubstr("big&lt;b&gt;"));
  EXPECT_THAT(page, Not(HasSubstr("<b>")));
  EXPECT_THAT(check({"--by", "day", "--amount", "pad"}).err, HasSubstr("--amount: unknown field 'pad'"));
  EXPECT_EQ(check({"--by", "day", "--time-field", "kind"}).status, 2);
  EXPECT_EQ(check({"--html", scratch.path("u.html")}).status, 2);
  EXPECT_THAT(
      run_satbo({"check", scratch.write("n.rules", "RULE a: n > 0"), "-", "--by", "day"}, "n\n1\n").err,
      HasSubstr("--by needs a date or a timestamp"));
}

TEST_F(Watching, DiffKeepsWatchesOutOfTheVerdict) {
  const auto json =
      compared("RULE cap: paid <= 100 WATCH w: tip < 20", "RULE cap: paid <= 100 WATCH v: tip < 5");
  EXPECT_EQ(json["verdict"], "equivalent");
  EXPECT_EQ(json["newly_watched"]["because"][0], "v");
  EXPECT_EQ(json["newly_watched"]["rows"], 1);
  EXPECT_EQ(json["no_longer_watched"]["exists"], false);
  const auto promoted = compared("WATCH w: tip < 5", "RULE w: tip < 5");
  EXPECT_EQ(promoted["verdict"], "stricter");
  EXPECT_EQ(promoted["no_longer_watched"]["exists"], false);
}

TEST_F(Watching, DiffComparesWhatNamesStandFor) {
  const std::string rule = " RULE cap: total <= 19.5";
  EXPECT_EQ(compared("FIELD total AS paid + tip" + rule, "RULE cap: tip + paid <= 19.5")["verdict"],
            "equivalent");
  EXPECT_EQ(compared("FIELD total AS paid + tip" + rule,
                     "FIELD total AS paid + 2 * tip" + rule)["newly_blocked"]["rows"],
            1);
  EXPECT_EQ(compared("LIST l ('cash') RULE r: kind NOT IN l",
                     "LIST l ('cash', 'staff') RULE r: kind NOT IN l")["verdict"],
            "stricter");
}

TEST_F(Watching, DiffNamesTheAllowThatLetsMoreThrough) {
  const auto json = compared("RULE cap: paid <= 100",
                             "RULE cap: paid <= 100 ALLOW idle: paid < 5 ALLOW staff: kind = 'staff'");
  EXPECT_EQ(json["verdict"], "looser");
  EXPECT_EQ(json["newly_let_through"]["allowed_by"], nlohmann::json::array({"staff"}));
  EXPECT_EQ(json["newly_let_through"]["rows"], 1);
}

}  // namespace
}  // namespace satbo::testing
