#include "importers/radar/attributes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "rules/printer.hpp"

namespace satbo::importers {
namespace {

using Words = std::initializer_list<std::string_view>;

bool starts_with_any(const std::string& name, Words starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return name.starts_with(start); });
}

bool ends_with_any(const std::string& name, Words ends) {
  return std::ranges::any_of(ends, [&](std::string_view end) { return name.ends_with(end); });
}

bool is_any(const std::string& name, Words names) {
  return std::ranges::count(names, name) > 0;
}

bool is_history(const std::string& name) {
  return ends_with_any(name, {"_hourly", "_daily", "_weekly", "_monthly", "_yearly", "_all_time"}) ||
         starts_with_any(name, {"seconds_since_", "minutes_since_", "hours_since_"});
}

std::optional<std::string> first_in_log(Words names, const LogProbe& log) {
  for (const std::string_view name : names) {
    if (log.has_column(std::string(name))) return rules::print_name(name);
  }
  return std::nullopt;
}

constexpr std::string_view kExportedMetadata = " (metadata)";

}  // namespace

rules::Type type_of_attribute(const std::string& name) {
  if (starts_with_any(name, {"is_", "has_"})) return rules::Type::Boolean;
  if (is_history(name) || name.ends_with("_score") ||
      starts_with_any(name, {"amount_in_", "distance_between_"}))
    return rules::Type::Number;
  return name == "risk_level" ? rules::Type::Text : rules::Type::Null;
}

bool is_case_sensitive(const std::string& name) {
  return name.ends_with("fingerprint") || is_any(name, {"customer", "destination", "account"});
}

bool is_computed_by_stripe(const std::string& name) {
  return is_history(name) || name.ends_with("_score") || name == "risk_level";
}

bool is_attribute(const std::string& name) {
  return is_computed_by_stripe(name) ||
         starts_with_any(name, {"amount_in_", "billing_address", "shipping_address", "distance_between_"}) ||
         is_any(name, {"address_line1_check",
                       "address_zip_check",
                       "card_3d_secure_support",
                       "card_bin",
                       "card_brand",
                       "card_country",
                       "card_fingerprint",
                       "card_funding",
                       "cardholder_name",
                       "charge_description",
                       "currency",
                       "customer",
                       "cvc_check",
                       "destination",
                       "digital_wallet",
                       "email",
                       "email_domain",
                       "has_liability_shift",
                       "ip_address",
                       "ip_country",
                       "ip_state",
                       "is_3d_secure",
                       "is_3d_secure_authenticated",
                       "is_anonymous_ip",
                       "is_checkout",
                       "is_disposable_email",
                       "is_new_card_on_customer",
                       "is_off_session",
                       "is_recurring",
                       "payment_method_type"});
}

std::optional<std::string> window_for(const std::string& counter, const LogProbe& log) {
  static const std::map<std::string, std::string> kKeys{{"card_number", "card_fingerprint"},
                                                        {"customer", "customer"},
                                                        {"email", "email"},
                                                        {"ip_address", "ip_address"},
                                                        {"billing_address", "billing_address"},
                                                        {"shipping_address", "shipping_address"}};
  // No export holds all time.
  static const std::map<std::string, std::string> kSpans{
      {"hourly", "1 hour"}, {"daily", "24 hours"}, {"weekly", "7 days"}};
  for (const auto& [subject, key] : kKeys) {
    for (const auto& [period, span] : kSpans) {
      if (counter != fmt::format("total_charges_per_{}_{}", subject, period) || !log.has_column(key))
        continue;
      const std::optional<std::string> time =
          first_in_log({"created", "created_at", "Created date (UTC)", "Created (UTC)"}, log);
      if (!time) return std::nullopt;
      return fmt::format(
          "CASE WHEN {} IS NOT NULL THEN COUNT(*) OVER (PARTITION BY {} ORDER BY {} RANGE INTERVAL '{}' "
          "PRECEDING "
          "EXCLUDE CURRENT ROW) END",
          key, is_case_sensitive(key) ? key : "LOWER(" + key + ")", *time, span);
    }
  }
  return std::nullopt;
}

std::string column_of_metadata(const std::string& key, const LogProbe& log) {
  std::vector<std::string> spellings{key + std::string(kExportedMetadata), "metadata." + key};
  if (const std::size_t colon = key.find(':'); colon != std::string::npos)
    spellings.push_back(key.substr(0, colon) + ".metadata." + key.substr(colon + 1));
  const auto found = std::ranges::find_if(spellings, log.has_column);
  if (found != spellings.end()) return *found;
  return is_attribute(key) ? spellings[0] : key;
}

std::string metadata_key_of(const std::string& column) {
  constexpr std::string_view kNested = "metadata.";
  if (column.ends_with(kExportedMetadata)) return column.substr(0, column.size() - kExportedMetadata.size());
  return column.starts_with(kNested) ? column.substr(kNested.size()) : column;
}

}  // namespace satbo::importers
