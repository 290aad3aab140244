#include "audit/support.hpp"

namespace satbo::testing {
namespace {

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

}  // namespace
}  // namespace satbo::testing
