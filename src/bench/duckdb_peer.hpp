#pragma once

#include <optional>

#include "bench/child.hpp"

namespace satbo::bench {

inline constexpr const char* kHowToGetDuckdb =
    "run scripts/setup-npm tests/duckdb, and this from the project's folder";

struct DuckdbRun {
  /// Its output is the first row of the answer, with spaces between the values.
  ChildRun whole;
  /// Of the statement alone, without starting Node.js and DuckDB.
  double wall_seconds = 0;
  double cpu_seconds = 0;
};

/// Runs a statement in DuckDB on two threads. Nothing if it isn't installed; ExternalError if it fails.
std::optional<DuckdbRun> run_duckdb(const std::string& sql, const WorkFolder& folder);

}  // namespace satbo::bench
