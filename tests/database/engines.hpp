#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "bench/servers.hpp"
#include "rules/schema.hpp"
#include "sql/dialect.hpp"

// The three engines with write access, started on first use and shared by all tests.
namespace satbo::testing {

bench::PostgresqlServer& postgresql();
bench::ClickhouseCluster& cluster();

struct Engine {
  sql::Dialect dialect;
  /// PostgreSQL's alone.
  std::string database = "postgres";

  std::string url() const;
  /// Runs statements (in ClickHouse, one), and returns the first cell of each row. Throws if it fails.
  std::vector<std::string> run(const std::string& statements) const;
  bool succeeds(const std::string& statements) const;

  std::string insertion(const std::string& table, const rules::Schema& schema,
                        const std::vector<rules::Row>& rows) const;
  /// Makes a table with the engine's natural types, and returns its name. ClickHouse's is Distributed.
  std::string load(const rules::Schema& schema, const std::vector<rules::Row>& rows) const;
};

/// A table name that is not yet taken.
std::string fresh_table();

class OnEveryEngine : public ::testing::TestWithParam<sql::Dialect> {
 protected:
  const Engine engine{GetParam()};
};

}  // namespace satbo::testing
