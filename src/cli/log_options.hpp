#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/notices.hpp"
#include "cli/command.hpp"
#include "cli/database_options.hpp"
#include "log/log.hpp"
#include "rules/rule_set.hpp"

namespace satbo::cli {

/// What every command with a LOG shares.
struct LogOptions {
  /// The LOG argument, which each command declares for itself.
  std::string location;
  std::string where;
  std::int64_t threads = 0;

  std::string encoding;
  std::string delimiter;
  std::string decimal_mark;
  std::string date_order;
  std::vector<std::string> zones;
  std::int64_t header_line = 0;
  std::vector<std::string> missing;
  bool skip_bad_rows = false;

  DatabaseFlags database;

  /// Adds the flags, which point into this object.
  void add_flags(std::vector<Option>& options);
};

enum class LogUse {
  /// A few counts or scans, of the fields that the rules name. open_log() streams a file, so the schema may
  /// be
  /// wider than the log (see FileOptions::streamed) and a long pipe allows one call; open_shared_log()
  /// doesn't.
  Count,
  /// Many queries, over every field.
  Explore,
};

struct OpenLog {
  rules::RuleSet rules;
  /// Holds only the rows that meet --where.
  std::shared_ptr<log::Log> log;
};

OpenLog open_log(const rules::RuleFile& file, const LogOptions& options, LogUse use, const Notices& notices);

struct SharedLog {
  /// One for each file, all bound to the log's columns. Each keeps its own file's declarations.
  std::vector<rules::RuleSet> rules;
  std::shared_ptr<log::Log> log;
};

/// One log for several rule files. A cell need only fit one of their declarations.
SharedLog open_shared_log(const std::vector<rules::RuleFile>& files, const LogOptions& options, LogUse use,
                          const Notices& notices);

}  // namespace satbo::cli
