#include "rules/time_constants.hpp"

#include <gtest/gtest.h>

#include "rules/binder.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

/// The warnings and the condition as it is understood, or else the error.
std::string understood(const std::string& condition, const std::string& declarations = "") {
  try {
    std::string warnings;
    const RuleFile file = parse_rules({"t.rules", declarations + "RULE r: " + condition});
    const RuleSet bound = bind_alone(file, {[&](const std::string& warning) { warnings += warning; }});
    return warnings + print(bound.rules[0].body);
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(TimeConstants, AnUnquotedDateIsNoSum) {
  EXPECT_EQ(understood("day >= 2025-03-01"), "day >= DATE '2025-03-01'");
  EXPECT_EQ(understood("day BETWEEN DATE 2024-11-30 AND 2024-12-31"),
            "day BETWEEN DATE '2024-11-30' AND DATE '2024-12-31'");
  for (const std::string date : {"2025-3-1", "2025/03/01", "01/03/2025", "31-12-2024", "12/31/24",
                                 "31.12.2024", "2025-02-30", "2025-03"}) {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, "t.rules:1:16: " + date + " looks like a date",
                        understood("day >= " + date));
  }
  EXPECT_EQ(understood("n > 2025 - 01 - 01"), "n > 2025 - 1 - 1");
  EXPECT_EQ(understood("n > 1000-10-10+n/12/30+2000.05"), "n > 1000 - 10 - 10 + n / 12 / 30 + 2000.05");
}

TEST(TimeConstants, ALocalDateIsNeverOrderedInSilence) {
  for (const std::string date :
       {"01/03/2025", "1.3.2025", "31.12.24", "12-31-2024", "3/1/25 10:00", "1 Mar 2025", "March 1, 2025",
        "Mar-25", "3 janv. 2025", "12/26", "03-2025"}) {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, "t.rules:1:16: '" + date + "' looks like a date",
                        understood("day >= '" + date + "'"));
  }
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "warning: '01/03/2025' looks like a date",
                      understood("day < '01/03/2025'", "FIELD day TEXT "));
  for (const std::string condition :
       {"v >= '1.2.10'", "m >= '2025-03'", "name < 'May'", "code < 'A10'", "day = '01/03/2025'"}) {
    EXPECT_EQ(understood(condition), condition);
  }
}

TEST(TimeConstants, TimesOfDayAreSpeltInTheirOrder) {
  EXPECT_EQ(understood("t BETWEEN '9:00' AND '5:30:10 pm'"), "t BETWEEN '09:00' AND '17:30:10'");
  for (const auto& [text, time] :
       std::vector<std::pair<std::string, std::string>>{{"0:05", "00:05:00"},
                                                        {"12:05 AM", "00:05:00"},
                                                        {"12 p.m.", "12:00:00"},
                                                        {"9h15", "09:15:00"},
                                                        {"24:00", "24:00:00"},
                                                        {"7:01:02.50", "07:01:02.5"}}) {
    EXPECT_EQ(time_of_day(text), time);
  }
  for (const std::string text : {"", "9", "9:5", "24:01", "13:00 PM", "10:60", "123:00", "9:15 CET", ":15"})
    EXPECT_EQ(time_of_day(text), std::nullopt) << text;
}

}  // namespace
}  // namespace satbo::rules
