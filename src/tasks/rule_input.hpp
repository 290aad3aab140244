#pragma once

#include <optional>
#include <string>

#include "importers/importer.hpp"
#include "tasks/open_log.hpp"

namespace satbo::tasks {

/// RULES, as the tasks take it: the first of these three that is there.
struct RuleInput {
  /// For formats that read the same whatever the log.
  std::optional<importers::Imported> imported;
  std::optional<rules::Source> text;
  /// "-" for standard input.
  std::string path;
  RuleOptions options;
  /// The options may be meant for another file, so refuse_idle_options() is left to the task.
  bool has_other_files = false;
};

/// For a newcomer, who has only a log. Reports then go by the log's name.
RuleInput no_rules(const LogInput& log);

/// Whether a RULES argument is a script of SQL constraints.
bool is_sql_file(const std::string& path);

/// For telling a user who has mixed the two up. A name such as a.json is neither.
bool is_named_like_rules(const std::string& path);
bool is_named_like_log(const std::string& path);

/// Reads the rules with their own options, and whatever `options` has besides.
importers::Imported load_rules(const RuleInput& input, importers::Options options, const Notices& notices);

/// The same for a task that may have a log. With `needs_outcome`, a model must come with --accept.
importers::Imported load_rules(const RuleInput& input, const LogInput& log, bool needs_outcome,
                               const Notices& notices);

/// InputError for an option that means nothing to any of these formats.
void refuse_idle_options(const RuleOptions& options, const std::vector<importers::Format>& formats);

}  // namespace satbo::tasks
