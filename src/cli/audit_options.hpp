#pragma once

#include <string>
#include <vector>

#include "audit/settings.hpp"
#include "cli/log_options.hpp"
#include "cli/rule_input.hpp"

namespace satbo::cli {

/// What audit and harden share.
struct AuditOptions {
  std::string rules;
  EngineFlags engine;
  LogOptions log;
  std::vector<std::string> tamper;
  std::string amount;
  std::string time_field;
  std::string entity;
  std::string bad;
  audit::Settings settings;
  std::int64_t depth = static_cast<std::int64_t>(settings.depth);
  std::int64_t sample = static_cast<std::int64_t>(settings.sample_rows);
  std::int64_t seed = 1;
  bool json = false;

  /// RULES and LOG, the command's `own` flags, then the shared ones. They point into this object.
  std::vector<Option> with(const std::vector<Option>& own);

  /// InputError for a field that the log doesn't have.
  audit::Settings settings_for(const rules::RuleSet& set) const;

  /// InputError if writing to `path` would destroy the log.
  void refuse_to_overwrite_log(const std::string& path) const;
};

/// InputError that names `flag`, with a suggestion.
std::size_t field_named(const rules::Schema& schema, const std::string& name, const std::string& flag);

Option amount_option(std::string& name);
/// Nothing for an empty name. InputError unless it is a number.
std::optional<std::size_t> amount_named(const rules::Schema& schema, const std::string& name);

Option bad_option(std::string& condition);
/// Null for an empty text. A number on its own is true where it isn't zero, as labels often are.
rules::Expr bind_bad(const rules::RuleSet& set, const std::string& condition);

}  // namespace satbo::cli
