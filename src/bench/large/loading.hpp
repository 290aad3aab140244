#pragma once

#include <string>

#include "bench/servers.hpp"
#include "log/log.hpp"

// Puts a log into a table called `name`, with each engine's natural types.
namespace satbo::bench {

void load_into_postgresql(log::Log& log, const std::string& url, const std::string& name);
void load_into_sqlite(log::Log& log, const std::string& path, const std::string& name);
/// Half on each shard. No cell may be missing.
void load_into_clickhouse(log::Log& log, const ClickhouseCluster& cluster, const std::string& name);

/// These run one statement, and take every cell of its reply as text. ExternalError if it fails.
void execute_on_postgresql(const std::string& url, const std::string& sql);
void execute_on_sqlite(const std::string& path, const std::string& sql);

}  // namespace satbo::bench
