#include "importers/support.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;

bool blocks(const std::string& condition, const std::string& payment) {
  return !Translated("Block if " + condition).accepts(Json::parse(payment));
}

TEST(Radar, ConditionsMeanWhatTheReferenceSays) {
  const std::vector<std::tuple<std::string, std::string, bool>> cases{
      {":card_country: = 'US'", R"({"card_country": "us"})", true},
      {":card_country: != :ip_country:", R"({"card_country": "us", "ip_country": "US"})", false},
      {":card_country: != :ip_country:", R"({"card_country": "us"})", false},
      {":card_fingerprint: = 'Ab'", R"({"card_fingerprint": "ab"})", false},
      {"::Item ID:: = 'A1'", R"({"Item ID": "a1"})", false},
      {"::customer:Age:: < 30", R"({"customer:Age": 22})", true},
      {":email_domain: != 'a.test'", "{}", false},
      {"NOT (:email_domain: = 'a.test')", "{}", false},
      {"is_missing(:email_domain:) OR :email_domain: IN ('a.test')", "{}", true},
      {"!(is_missing(::gift::))", R"({"gift": 1})", true},
      {"not :is_3d_secure:", "{}", true},
      {"is_missing(:is_3d_secure:)", "{}", false},
      {":email: INCLUDES 'A_%'", R"({"email": "xa_%y"})", true},
      {":email: includes 'a_%'", R"({"email": "abc"})", false},
      {":email: LIKE 'a_%@B.test'", R"({"email": "A_z@b.test"})", true},
      {":email: like 'a_%'", R"({"email": "abc"})", false},
      {":amount_in_usd: > 9.5 || !:is_checkout: && :risk_score: >= 65",
       R"({"amount_in_usd": 10, "is_checkout": true})", true},
      {"(:amount_in_usd: > 9.5 or :is_checkout:) and :risk_score: >= 65", R"({"amount_in_usd": 10})", false}};
  for (const auto& [condition, payment, expected] : cases)
    EXPECT_EQ(blocks(condition, payment), expected) << condition << payment;
}

TEST(Radar, AllowOverridesAndTheRestAreWatches) {
  const Translated rules(
      "# ours\nBlock if :risk_score: > 70\r\n\nAllow if :amount_in_usd: < 5\nReview if :risk_score: > 50\n"
      "Request 3D Secure if :is_anonymous_ip:\nRequest 3DS if :total_charges_per_email_daily: > 2");
  EXPECT_FALSE(rules.accepts({{"risk_score", 80}, {"amount_in_usd", 5}}));
  EXPECT_TRUE(rules.accepts({{"risk_score", 80}, {"amount_in_usd", 4}}));
  EXPECT_TRUE(rules.accepts({{"risk_score", 60}, {"is_anonymous_ip", true}}));
  EXPECT_EQ(rules.set.watches.size(), 3);
  EXPECT_EQ(rules.set.allows.at(0).line, 4);
  for (const rules::Field& field : rules.set.schema)
    EXPECT_EQ(field.origin == rules::Origin::System,
              field.name == "risk_score" || field.name.ends_with("daily"))
        << field.name;
}

TEST(Radar, FaultsPointIntoTheFile) {
  EXPECT_THAT(refusal_of("Block if :a: > 1\nBlock if :a: ~ 2"), HasSubstr("model:2:14:"));
  EXPECT_THAT(refusal_of("Block if :a: > 1\nRefund if :a: > 2"), HasSubstr("model:2:1: expected Allow"));
  EXPECT_THAT(refusal_of("Block if :risk_level: < 'highest'"), HasSubstr("expected a number"));
  EXPECT_THAT(refusal_of("Block if :email: in @bad"), HasSubstr("--list bad=FILE"));
  EXPECT_THAT(refusal_of("Block if ::a:: > 1\nBlock if ::a:: = 'x'"), HasSubstr("model:2: "));
}

TEST(Radar, ListsAndMetadataComeFromFiles) {
  const Scratch scratch;
  const Outcome outcome = run_satbo(
      {"check",
       scratch.write("a.radar",
                     "Block if :email: in @bad\nBlock if ::plan:: in @bad\nBlock if :card_bin: in @none"),
       scratch.write(
           "a.csv",
           "email,plan "
           "(metadata),card_bin\neve@x.test,a,1\nbob@x.test,eve@x.test,2\nbob@x.test,Eve@x.test,3\n"),
       "--list", "bad=" + scratch.write("bad.txt", "Eve@x.test\r\n\nit's\n"), "--list",
       "none=" + scratch.write("none.txt", ""), "--json"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(Json::parse(outcome.out)["accepted"], 1);
}

TEST(Radar, CountersLeaveOutTheCurrentPayment) {
  const Scratch scratch;
  const std::string rules = scratch.write("a.radar", "Block if :total_charges_per_email_hourly: >= 2");
  const auto accepted = [&](const std::string& log) {
    const Outcome outcome = run_satbo({"check", rules, scratch.write("a.csv", log), "--json"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return Json::parse(outcome.out)["accepted"];
  };
  EXPECT_EQ(
      accepted(
          "email,created\na@x.test,2026-01-01 10:00:00\nA@x.test,2026-01-01 10:10:00\na@x.test,2026-01-01 "
          "10:20:00\n"
          "a@x.test,2026-01-01 11:15:00\n,2026-01-01 10:00:00\n,2026-01-01 10:01:00\n,2026-01-01 10:02:00\n"),
      6);
  EXPECT_EQ(accepted("email,total_charges_per_email_hourly\na@x.test,2\na@x.test,1\n"), 1);
}

}  // namespace
}  // namespace satbo::testing
