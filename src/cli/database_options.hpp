#pragma once

#include "cli/command.hpp"
#include "database/database_log.hpp"

namespace satbo::cli {

/// The flags for a LOG that is a table.
struct DatabaseFlags {
  std::string table;
  std::int64_t max_queries = 15;
  std::int64_t timeout_seconds = database::DatabaseOptions().timeout.count();
  std::string journal;
  bool explain = false;

  /// Adds the flags, which point into this object.
  void add_flags(std::vector<Option>& options);
  database::DatabaseOptions for_library() const;
};

}  // namespace satbo::cli
