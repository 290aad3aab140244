#pragma once

#include <nlohmann/json_fwd.hpp>

#include "audit/report.hpp"

namespace satbo::report {

/// `redact` leaves out all that quotes a row.
nlohmann::ordered_json audit_json(const audit::Report& report, bool redact);

/// A field's value: a string, or null.
nlohmann::ordered_json value_json(const rules::Field& field, const rules::Value& value);
nlohmann::ordered_json row_json(const rules::Schema& schema, const rules::Row& row);

/// `rows`, and `volume` as a string; null without an amount.
nlohmann::ordered_json tally_json(const audit::Tally& tally, const rules::Schema& schema,
                                  std::optional<std::size_t> amount);

/// A number, "unlimited" or null.
nlohmann::ordered_json gain_json(const std::optional<audit::Gain>& gain);

/// Indented. Bytes that aren't UTF-8 are replaced.
std::string to_text(const nlohmann::ordered_json& json);

}  // namespace satbo::report
