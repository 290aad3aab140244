#include "base/text.hpp"

#include <gtest/gtest.h>

namespace satbo {

TEST(Text, SpellsOutControlCharacters) {
  EXPECT_EQ(printable("a\033[2J\n\xC2\x9B é"), "a\\x1b[2J\\x0a\\u009b é");
  EXPECT_EQ(printable("a\nb", true), "a\nb");
}

TEST(Text, SuggestsOnlyNearNames) {
  EXPECT_EQ(closest("amuont", {"account", "amount"}), "amount");
  EXPECT_EQ(closest("amount", {"user", "transfer_amount"}), "transfer_amount");
  EXPECT_EQ(closest("x", {"y", "amount"}), std::nullopt);
}

TEST(Text, NeverRoundsAShareToNoneOrAll) {
  EXPECT_EQ(percent(0.9996), "99.9%");
  EXPECT_EQ(percent(0.00001), "<0.01%");
  EXPECT_EQ(percent(1), "100%");
  EXPECT_EQ(count_of(1234567, "row"), "1,234,567 rows");
}

}  // namespace satbo
