#include "cli/database_options.hpp"

#include <cstdio>

#include "base/text.hpp"
#include "cli/console.hpp"

namespace satbo::cli {

void DatabaseFlags::add_flags(std::vector<Option>& options) {
  constexpr double kWeekInSeconds = 7 * 86400;
  options.insert(
      options.end(),
      {{"--table", &table, "The log's table in a database, and the table to read from a .sql file", "NAME"},
       {"--max-queries", &max_queries, "The most scans of the table, all told", "N", false, {}, {{1, 1e6}}},
       {"--query-timeout",
        &timeout_seconds,
        "Give up on a scan after this long",
        "SECONDS",
        false,
        {},
        {{1, kWeekInSeconds}}},
       {"--explain", &explain, "Print the SQL of each scan to standard error"},
       {"--journal", &journal, "Keep each scan's answer here, and resume from it", "FILE"}});
}

database::DatabaseOptions DatabaseFlags::for_library() const {
  database::DatabaseOptions options{.table = table,
                                    .max_queries = static_cast<std::size_t>(max_queries),
                                    .timeout = std::chrono::seconds(timeout_seconds),
                                    .journal = journal};
  if (!explain) return options;
  options.explain = [](const std::string& sql) {
    clear_progress();
    std::fputs((printable(sql, true) + "\n\n").c_str(), stderr);
  };
  return options;
}

}  // namespace satbo::cli
