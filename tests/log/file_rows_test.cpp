#include <gtest/gtest.h>

#include "reading.hpp"

namespace satbo::log {
namespace {

TEST(File, KeepsRowsThatOnlyLookLikeTotals) {
  EXPECT_EQ(read_bytes("user,amount\nShell,5\nEsso,6\nTotal,7\n", kPayRules).cells, "Shell|5 Esso|6 Total|7");
  EXPECT_EQ(read_bytes("user,amount\nShell,5\nEsso,6\nTotal,11\n", kPayRules).cells, "Shell|5 Esso|6");
  EXPECT_EQ(read_bytes("id,user,amount\n1,a,5\n2,b,6\n,,7\nNA,NULL, \n", kPayRules).cells,
            "1|a|5 2|b|6 ~|~|7 ~|~|~");
  EXPECT_EQ(read_bytes("user,amount\n,\n,5\namount,6\n", kPayRules).cells, "~|5 amount|6");
}

TEST(File, DoesNotTakeARowThatWasCutOffForANote) {
  for (const std::string rest : {"3", "T3", "2024-01-31 10:00"}) {
    EXPECT_HAS(read_bytes("id,user,amount\n1,a,5\n2,b,6\n\n" + rest, kPayRules).error,
               "t.csv:5: the row has 1 cell");
  }
}

const std::string kAmountRule = "RULE r: amount < 1000";

/// The amounts that were read, or the error.
std::string amounts_in(const std::string& bytes, std::size_t chunk_bytes = FileOptions().chunk_bytes) {
  const Reading reading =
      read_bytes(bytes, kAmountRule, {.named_fields_only = true, .chunk_bytes = chunk_bytes});
  return reading.error + reading.cells;
}

TEST(File, LeavesOutTotalsUnderAnyLabel) {
  const std::string table = "day,shop,amount\n2024-05-02,Oak,11\n2024-05-03,Yew,20\n";
  for (const std::string total :
       {"Card total,,31", "NET TOTAL (EUR):,EUR,31", ",Total,31", "Total,2 payments,31",
        "2024-05-31,Total,31", "Итого,,31", "本月 合计：,,31", "Altogether,,31", "Period totals,31"}) {
    EXPECT_EQ(amounts_in(table + total + "\n"), "11 20") << total;
    EXPECT_EQ(amounts_in(table + total + "\n2024-06-01,Fig,7\n"), "11 20 7") << total;
    EXPECT_HAS(read_bytes(table + total, kAmountRule).notes, "left out 1 total row (line 4)");
  }
  EXPECT_EQ(amounts_in("shop,amount\nOak,5\nOak Total,5\nYew,6\nYew,8\nYew Total,14\nGrand Total,19\n"),
            "5 6 8");
}

TEST(File, LeavesOutSubtotalsThatRepeatTheirGroup) {
  EXPECT_EQ(
      amounts_in("area,shop,amount\nN,Oak,4\nN,Yew,7\nN,Subtotal,11\nS,Fig,6\nS,Elm,7\nS,Subtotal,13\n"),
      "4 7 6 7");
}

TEST(File, LeavesOutBalances) {
  EXPECT_HAS(read_bytes("kind,amount\nDeposit,4\nFee,7\nBalance,90\n").notes, "kept 1 row that may be");
  const Reading statement = read_bytes(
      "day,text,out,in,left\n2024-05-01,Balance brought "
      "forward,,,900\n2024-05-02,Rent,400,,500\n2024-05-03,Pay,,50,550\n"
      "2024-05-31,Closing balance,,,550\n2024-06-03,Pay,,50,600\nSaldo final,,,,600\n",
      "RULE r: left > 0", {.named_fields_only = true});
  EXPECT_EQ(statement.cells, "500 550 600");
  EXPECT_HAS(statement.notes, "left out 3 balance rows (lines 2, 5, 7)");
  EXPECT_EQ(
      amounts_in(
          "day;text;amount\n01.05.2024;Anfangssaldo;900\n02.05.2024;Miete;-4\n31.05.2024;Endsaldo;896\n"),
      "-4");
}

TEST(File, KeepsPaymentsThatBorrowALabel) {
  for (const std::string shop : {"Total", "Total Fitness", "New Balance", "Balance transfer",
                                 "Interest on closing balance", "Closing balance"}) {
    EXPECT_EQ(
        amounts_in("day,shop,amount\n2024-05-02,Oak,11\n2024-05-03," + shop + ",5000\n2024-05-04,Yew,2\n"),
        "11 5000 2");
  }
  const std::string opened = "day,kind,amount\n2024-05-01,Opening balance,70\n2024-05-02,Sale,2\n";
  EXPECT_EQ(read_bytes(opened, "RULE r: IF kind = 'Opening balance' THEN amount < 5").row_numbers.size(), 2U);
  EXPECT_EQ(read_bytes(opened + "Total,,72\n", "RULE r: kind <> 'Total'").cells, "2024-05-02|Sale|2");
  const Reading chance = read_bytes("shop,land,amount\nOak,FR,10\nYew,FR,20\nFig,,30\n", kAmountRule);
  EXPECT_EQ(chance.row_numbers.size(), 3U);
  EXPECT_HAS(chance.notes, "kept 1 row that may be a total or a balance (line 4)");
}

TEST(File, ReadsStackedTablesThatShareTheirColumns) {
  const std::string first = "shop,amount\nOak,11\nYew,20\nSum,31\n";
  for (const std::string between :
       {"shop,amount\n", "\n\"SHOP\", Amount \n", "\nJune\n\nshop,amount\n", ",\nJune,\nshop,amount\n"})
    EXPECT_EQ(amounts_in(first + between + "Fig,4\nSum,4\n"), "11 20 4") << between;
  const std::string titled = "Account,17\nday,shop,amount\n2024-05-02,Oak,11\n";
  EXPECT_EQ(amounts_in(titled + titled), "11 11");
}

TEST(File, StopsAtATableWithOtherColumns) {
  for (const std::string second :
       {"fee,amount\n1,50\n", "\namount,tax,fee\n1,2,3\n", "\ncount,mean\n2,15\n"}) {
    EXPECT_HAS(read_bytes("amount,fee\n11,1\n20,2\n" + second, kAmountRule, {.skip_bad_rows = true}).error,
               "another table starts here");
  }
  EXPECT_HAS(read_bytes("from,to\nOak,Yew\n\nto,from\nFig,Oak\n").error, "t.csv:4: another table");
}

TEST(File, FindsTotalsFarFromTheFilesEnds) {
  const std::string dated = repeated("2024-05-02,Oak,1\n", 400);
  for (const std::string row :
       {"Takings in total,,400\n", ",Subtotal,400\n", "Closing balance,,9\n", "DAY,SHOP,AMOUNT\n"})
    EXPECT_EQ(amounts_in(join({"day,shop,amount\n", dated, row, dated}, ""), 1000), repeated("1 ", 799) + "1")
        << row;
  const std::string named = repeated("Oak,1\n", 400);
  EXPECT_EQ(
      amounts_in("shop,amount\n" + named + "Grand Total,400\nshop,amount\n" + named + "Grand Total,400\n",
                 1000),
      repeated("1 ", 799) + "1");
}

TEST(File, RealignsAShortRowOnlyWhereTheRulesCannotTell) {
  const std::string start = "day,to,kind,amount,unit\n2024-01-01,a,b,1,EUR\n2024-01-01,a,b,2,EUR\n";
  const Reading reading = read_bytes(start + "2024-01-02,c,3,EUR\n", "RULE r: amount > 0");
  EXPECT_HAS(reading.cells, "2024-01-02|~|~|3|EUR");
  EXPECT_HAS(reading.notes, "1 short row by the types of the cells (line 4)");
  EXPECT_HAS(read_bytes(start + "2024-01-02,c,3,EUR\n", "RULE r: kind = 'b'").error,
             "t.csv:4: the row has 4 cells");
  EXPECT_HAS(read_bytes(start + "2024-01-02,c,d,3\n", "RULE r: amount > 0").error,
             "t.csv:4: the row has 4 cells");
}

TEST(File, FillsUpRowsThatLeaveOffTheirEmptyEnds) {
  const std::string start = "id,amount,fee,memo\n1,5\n2,6,0.5,tea\n3,7,0.5\n";
  const Reading reading = read_bytes(start + "4,8\n", "RULE r: fee < amount");
  EXPECT_EQ(reading.cells, "1|5|~|~ 2|6|0.5|tea 3|7|0.5|~ 4|8|~|~");
  EXPECT_HAS(reading.notes, "filled up 3 short rows with empty cells at the end (lines 2, 4, 5)");
  for (const std::string cut : {"4,8", "4\n5,9\n", "4,tea\n5,9\n"})
    EXPECT_HAS(amounts_in(start + cut), "t.csv:5: the row has");
  EXPECT_EQ(amounts_in("id,amount,memo\n1,5,tea\n2,6\n3,7,jam\n"), "5 6 7");
  // With nothing to show that it is the file's way, a short row is a damaged one.
  for (const std::string bytes : {"id,amount,memo\n1,5,tea\n2,6\n", "id,memo,amount\n1,tea,5\n2,6\n3,jam,7\n",
                                  "id,amount,memo\n1,5,\n2,6\n3,7,jam\n"})
    EXPECT_HAS(amounts_in(bytes), "t.csv:3: the row has 2 cells");
}

TEST(File, PassesOverDelimitersAfterTheLastColumn) {
  for (const std::string bytes : {"id,amount,,,\n1,5\n2,6\n", "id,amount\n1,5,,,\n2,6,,,\n",
                                  "id,amount,,\n1,5\n2,6,,\n3,7\n", "id,amount\n1,5,\n2,6,\n3,7"})
    EXPECT_EQ(amounts_in(bytes).substr(0, 3), "5 6") << bytes;
  EXPECT_HAS(amounts_in("id,amount,,\n1,5\n2,6,50\n3,7\n"), "t.csv:3: the row has 3 cells");
}

}  // namespace
}  // namespace satbo::log
