#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/notices.hpp"
#include "log/file_log.hpp"
#include "rules/rule_set.hpp"
#include "satbo/options.hpp"

namespace satbo::tasks {

/// A LOG, as the tasks take it.
struct LogInput : LogSource {
  /// For rows that the caller holds, in place of any location.
  std::function<std::shared_ptr<log::Log>(const rules::RuleFile&, const log::FileOptions&, const Notices&)>
      open_in_memory;

  /// An empty name is none, as from a script's unset variable.
  bool is_given() const {
    return open_in_memory || locations.size() > 1 || (locations.size() == 1 && !locations[0].empty());
  }
  bool is_database() const;
};

enum class LogUse {
  /// A few counts or scans, of the fields that the rules name. open_log() streams a file, so the schema may
  /// be wider than the log (see FileOptions::streamed) and a long pipe allows one call; open_shared_log()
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

OpenLog open_log(const rules::RuleFile& file, const LogInput& input, LogUse use, const Notices& notices);

struct SharedLog {
  /// One for each file, all bound to the log's columns. Each keeps its own file's declarations.
  std::vector<rules::RuleSet> rules;
  std::shared_ptr<log::Log> log;
};

/// One log for several rule files. A cell need only fit one of their declarations.
SharedLog open_shared_log(const std::vector<rules::RuleFile>& files, const LogInput& input, LogUse use,
                          const Notices& notices);

}  // namespace satbo::tasks
