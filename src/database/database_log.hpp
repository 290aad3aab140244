#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "base/notices.hpp"
#include "log/log.hpp"
#include "rules/rule_set.hpp"

namespace satbo::database {

struct DatabaseOptions {
  /// NAME or SCHEMA.NAME. An SQLite file with one table needs none.
  std::string table;
  /// A condition in the rule language; the log is the rows that meet it. Empty for all.
  std::string where;
  /// One scan more is an InputError.
  std::size_t max_queries = SIZE_MAX;
  /// For each query.
  std::chrono::seconds timeout = std::chrono::hours(1);
  /// A file that keeps each scan's answer, so that another run needn't repeat it.
  std::string journal;
  /// The schema holds only the fields that the rules declare or mention, so they must cover `where` too.
  bool named_fields_only = false;
  /// Whether an SQLite file's rows may be read and counted here, where that is quicker than its SQL.
  bool may_read_rows = false;
  /// For that; 0 for one a core.
  std::size_t threads = 0;
  /// Gets the SQL of each scan before it is sent.
  std::function<void(const std::string&)> explain;
};

/// A table as a log, with the counting done by its engine. The rules' declarations and their use of each
/// field guide its type; bind them to the log's schema afterwards.
std::shared_ptr<log::Log> open_database(const std::string& url, const rules::RuleFile& rules,
                                        const DatabaseOptions& options, const Notices& notices = {});

}  // namespace satbo::database
