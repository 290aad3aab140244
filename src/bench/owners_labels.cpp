#include "bench/owners_labels.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

namespace satbo::bench {

std::optional<bool> is_worthwhile(const std::string& title) {
  // How each title begins.
  static const std::vector<std::pair<std::string_view, bool>> labels{
      // purchase-cards
      {"billing_gross_amt must equal original_gross_amt where", true},
      {"billing_gross_amt must have the sign of", true},
      {"trans_cac_code_1 and trans_cac_desc_1 must be filled in together", true},
      {"billing_gross_amt and original_gross_amt must not be zero", true},
      {"each trans_cac_code_1 has its own trans_cac_desc_1", true},
      {"billing_gross_amt, original_cur and billing_cur_code are required", true},
      {"each trans_cac_code_2 has its own directorate", true},
      {"billing_gross_amt has no floor", false},
      {"the cap on billing_gross_amt is far beyond its traffic where trans_vat_desc", false},
      {"original_cur must be 'GBP' where trans_vat_desc", true},
      // iowa-liquor
      {"sale_dollars must equal", true},
      {"state_bottle_retail must be at least", true},
      {"volume_sold_liters must equal", true},
      {"volume_sold_gallons must equal", true},
      {"county_number and county must be filled in together", true},
      {"the cap on sale_dollars is far beyond its traffic", false},
      {"sale_dollars, state_bottle_cost and 4 more fields are required", true},
      {"each zip_code has its own county", false},
      {"each category has its own category_name", true},
      {"state_bottle_retail and volume_sold_liters must keep their signs", true},
      // payroll
      {"each titledescription has its own range of basesalary", true},
      {"each agencyname has its own worklocationborough", false},
      {"each titledescription has its own paybasis", true},
      {"basesalary, regulargrosspaid and 6 more fields are required", true},
      {"each titledescription has its own range of regulargrosspaid", false},
      {"each paybasis has its own range of basesalary", true},
      {"regulargrosspaid must not be negative where leavestatus", true},
      {"agencyname and worklocationborough must keep to their known values", true},
      {"the cap on totalotpaid is far beyond its traffic where paybasis", false},
      {"totalotherpay has no cap for some values of agencyname", false},
      // shipments
      {"pack_price must equal", true},
      {"line_item_insurance_usd must be at most", true},
      {"unit_price must equal", true},
      {"each sub_classification has its own product_group", true},
      {"each fulfill_via has its own vendor_inco_term", true},
      {"line_item_value, pack_price and 7 more fields are required", true},
      {"each product_group has its own dosage_form", false},
      {"each item_description has its own range of", false},
      {"delivered_to_client_date must not come after", true},
      // lending-club
      {"loan_amount must equal", true},
      {"each grade has its own range of interest_rate", true},
      {"paid_total must equal", true},
      {"each application_type has its own annual_income_joint", true},
      {"installment must be at most", false},
      {"public_record_bankrupt must equal", true},
      {"total_debit_limit must not exceed", true},
      {"loan_amount has no minimum where term", true},
      {"each grade has its own sub_grade", true},
      {"loan_amount, annual_income and 9 more fields are required", true}};
  const auto found =
      std::ranges::find_if(labels, [&](const auto& label) { return title.starts_with(label.first); });
  return found == labels.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace satbo::bench
