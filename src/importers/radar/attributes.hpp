#pragma once

#include <optional>
#include <string>
#include <vector>

#include "importers/importer.hpp"

// What Stripe's reference says of an attribute, going by the patterns in their names.
namespace satbo::importers {

/// Null if the name doesn't tell.
rules::Type type_of_attribute(const std::string& name);
/// Identifiers and fingerprints are; other text is not.
bool is_case_sensitive(const std::string& name);
/// Scores, counters and ages, which no payer sets.
bool is_computed_by_stripe(const std::string& name);
/// Whether a column that no rule reads has the name of an attribute.
bool is_attribute(const std::string& name);

/// The window that gives a counter from the log's own rows, if the log has the columns for it.
std::optional<std::string> window_for(const std::string& counter, const LogProbe& log);

/// The log's column for "key" or "customer:key".
std::string column_of_metadata(const std::string& key, const LogProbe& log);
/// The reverse, for any column.
std::string metadata_key_of(const std::string& column);

}  // namespace satbo::importers
