#pragma once

#include <string>
#include <vector>

#include "audit/settings.hpp"
#include "cli/log_options.hpp"

namespace satbo::cli {

/// What audit and harden share.
struct AuditOptions {
  std::string rules;
  LogOptions log;
  std::vector<std::string> tamper;
  audit::Settings settings;
  std::int64_t depth = static_cast<std::int64_t>(settings.depth);
  std::int64_t sample = static_cast<std::int64_t>(settings.sample_rows);
  std::int64_t seed = 1;
  bool json = false;

  /// RULES and LOG, the command's `own` flags, then the shared ones. They point into this object.
  std::vector<Option> with(const std::vector<Option>& own);

  /// InputError for a field that the log doesn't have.
  audit::Settings settings_for(const rules::Schema& schema) const;

  /// InputError if writing to `path` would destroy the log.
  void refuse_to_overwrite_log(const std::string& path) const;
};

/// InputError that names `flag`, with a suggestion.
std::size_t field_named(const rules::Schema& schema, const std::string& name, const std::string& flag);

}  // namespace satbo::cli
