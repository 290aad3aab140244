#include "rules/number.hpp"

#include <gtest/gtest.h>

#include "rules/calendar.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {

TEST(Number, PrintsWhatItRead) {
  for (const char* text : {"0", "-0.05", "999999999999999.99", "-12345678901234567890123456789012345678"}) {
    EXPECT_EQ(Number::parse(text)->to_string(), text);
  }
  EXPECT_EQ(Number::parse("1.5e3")->to_string(2), "1500.00");
  EXPECT_EQ(Number::parse(".50")->to_string(), "0.5");
  EXPECT_EQ(Number::parse(".00")->to_string(), "0");
}

TEST(Number, RefusesWhatIsNoNumber) {
  for (const char* text : {"", ".", "-", "1.2.3", "1e", "1e999", "0x10", "1 ", "--1",
                           "123456789012345678901234567890123456789"}) {
    EXPECT_FALSE(Number::parse(text)) << text;
  }
}

TEST(Number, OverflowIsAnErrorNeverAWrap) {
  const Number huge = *Number::parse("9e37");
  EXPECT_THROW(huge + huge, InputError);
  EXPECT_THROW(huge * 2, InputError);
  EXPECT_LT(huge / 7, (huge + 1) / 7);
  EXPECT_GT(huge / 7, huge / 11);
}

TEST(Number, RoundsHalvesAwayFromZero) {
  EXPECT_EQ(Number::parse("2.675")->round(2).to_string(), "2.68");
  EXPECT_EQ(Number::parse("-2.5")->round().to_string(), "-3");
  EXPECT_EQ(Number(15).round(-1).to_string(), "20");
  EXPECT_EQ(Number::fraction(-1, 3).floor(2).to_string(), "-0.34");
}

TEST(Calendar, ReadsOnlyRealDates) {
  for (const char* text : {"00011", "00011-01-01", "2023-02-29", "2024-13-01", "0000-01-01", "2024-1-1"}) {
    EXPECT_FALSE(parse_date(text)) << text;
  }
  EXPECT_EQ(format_timestamp(*parse_timestamp("2024-03-01T00:30:00.250+01:00")), "2024-02-29 23:30:00.25");
  EXPECT_EQ(format_timestamp(*parse_timestamp("1969-12-31 23:59:59")), "1969-12-31 23:59:59");
}

}  // namespace satbo::rules
