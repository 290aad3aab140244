#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

// Each member means what the program's flag of its name does. An empty text is a flag not given.
namespace satbo {

/// Gets each warning, and each assumption made in reading a file. The library never prints.
using Warn = std::function<void(const std::string&)>;

/// Stops a call, which then throws Cancelled, by returning true from some time on. It is asked often, and
/// from several threads at once.
using Cancel = std::function<bool()>;

struct RuleOptions {
  /// For a DMN or GoRules model: the outcomes that let a transaction through.
  std::string accept;
  /// For Radar's rules: "NAME=FILE" for each list.
  std::vector<std::string> lists;
  /// For a .sql file: the table whose constraints to read.
  std::string table;
  /// What NOW() stands for; by default the start of each call.
  std::string now;
};

/// Where a log is, and how to read it.
struct LogSource {
  LogSource() = default;
  LogSource(const char* location) : locations{location} {}
  LogSource(std::string location) : locations{std::move(location)} {}
  LogSource(std::vector<std::string> files) : locations(std::move(files)) {}
  LogSource(std::initializer_list<std::string> files) : locations(files) {}

  /// Files and folders that make one log, or "-" for standard input; or a database URL alone.
  std::vector<std::string> locations;
  /// A condition in the rule language; the log is the rows that meet it.
  std::string where;
  /// 0 for one a core.
  std::size_t threads = 0;
  /// As in "2G" or "500MB". By default, all that there is.
  std::string memory;

  // For files. What is left at its default is found out.
  bool skip_bad_rows = false;
  std::vector<std::string> missing;
  std::string encoding;
  std::string delimiter;
  std::size_t header_line = 0;
  /// "point" or "comma".
  std::string decimal_mark;
  /// "dmy", "mdy" or "ymd".
  std::string date_order;
  /// Each as in "CST=+08:00".
  std::vector<std::string> zones;
  /// A workbook's sheet, by its name or its place from 1.
  std::string sheet;
  /// Sends to `warn` the rows that came from each file of several.
  bool list_files = false;

  // For a database.
  std::string table;
  std::size_t max_queries = 15;
  std::size_t query_timeout_seconds = 3600;
  /// Sends the SQL of each scan to `warn`.
  bool explain = false;
  std::string journal;
};

struct CheckOptions {
  /// "day", "week" or "month" adds a timeline to the JSON, along these two fields.
  std::string by;
  std::string time_field;
  std::string amount;
  Warn warn;
  Cancel cancelled;
};

struct AuditOptions {
  /// The fields to change; all if empty.
  std::vector<std::string> tamper;
  /// Gaps a field.
  std::size_t top = 10;
  /// "auto", "exact", "adaptive" or "sat-bo".
  std::string method = "auto";
  /// The share of rows that may be mistakes, up to 0.2.
  double tolerance = 0;
  double time_limit_seconds = 120;
  /// If set, these two stand in for those of the LogSource.
  std::string table;
  std::size_t max_queries = 15;
  std::uint64_t seed = 1;
  Warn warn;
  Cancel cancelled;

  /// These three are found from the values unless they are named.
  std::string amount;
  std::string time_field;
  std::string entity;
  /// A condition: the rows that are known to be bad.
  std::string bad;
  double min_coverage = 0;
  std::size_t depth = 5;
  std::size_t sample_rows = 50'000;
  std::size_t rounds = 15;
  std::size_t batch = 30;
  /// "stake" or "coverage".
  std::string sort = "stake";
  bool redact = false;
  /// Fills in AuditReport::html.
  bool html = false;
};

struct HardenOptions {
  /// For the audit that it starts with. Its `warn` and `cancelled` serve the whole call.
  AuditOptions audit;
  double max_block = 0.001;
  double holdout = 0.6;
  /// Revises the statements that an earlier call wrote, in place of adding any.
  bool review = false;
};

struct LintOptions {
  double time_limit_seconds = 120;
  Warn warn;
  Cancel cancelled;
};

struct DiffOptions {
  std::string bad;
  std::string amount;
  bool redact = false;
  double time_limit_seconds = 120;
  Warn warn;
  Cancel cancelled;
};

}  // namespace satbo
