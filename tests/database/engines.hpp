#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "bench/servers.hpp"
#include "rules/schema.hpp"
#include "sql/dialect.hpp"
#include "support/program.hpp"

// The engines with write access, started on first use and shared by all tests.
namespace satbo::testing {

bench::PostgresqlServer& postgresql();
bench::ClickhouseCluster& cluster();
/// A current ClickHouse engine, behind tests/chdb/serve.js. `profile` is its user's settings:
/// "limit=5,offset=1".
std::string chdb_url(const std::string& profile = "default");

/// Runs one of MariaDB's clients on a server that listens on a socket in a scratch folder.
Outcome on_mariadb(const std::string& client, const std::string& arguments, const std::string& input = "");

struct Engine {
  sql::Dialect dialect;
  /// PostgreSQL's alone.
  std::string database = "postgres";
  /// ClickHouse's alone: chdb, and not the cluster.
  bool is_current = false;

  std::string url() const;
  /// Runs statements (in ClickHouse, one), and returns the first cell of each row. Throws if it fails.
  std::vector<std::string> run(const std::string& statements) const;
  bool succeeds(const std::string& statements) const;

  std::string insertion(const std::string& table, const rules::Schema& schema,
                        const std::vector<rules::Row>& rows) const;
  /// Makes a table with the engine's natural types, and returns its name. The cluster's is Distributed.
  std::string load(const rules::Schema& schema, const std::vector<rules::Row>& rows) const;
};

inline void PrintTo(const Engine& engine, std::ostream* out) {
  *out << (engine.is_current ? "CurrentClickHouse" : name_of(engine.dialect));
}

inline Engine current_clickhouse() {
  return {.dialect = sql::Dialect::ClickHouse, .is_current = true};
}

/// A table name that is not yet taken.
std::string fresh_table();

class OnEveryEngine : public ::testing::TestWithParam<Engine> {
 protected:
  const Engine engine = GetParam();
};

class OnEveryClickhouse : public OnEveryEngine {};

}  // namespace satbo::testing
