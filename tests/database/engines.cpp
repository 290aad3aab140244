#include "engines.hpp"

#include <fmt/core.h>
#include <libpq-fe.h>
#include <sqlite3.h>

#include <filesystem>
#include <map>
#include <sstream>

#include "base/text.hpp"
#include "database/http.hpp"
#include "support/program.hpp"

namespace satbo::testing {

using rules::Type;
using sql::Dialect;

namespace {

std::string sqlite_file() {
  static const Scratch kFolder;
  return kFolder.path("log.db");
}

std::vector<std::string> run_sqlite(const std::string& statements) {
  sqlite3* file = nullptr;
  sqlite3_open(sqlite_file().c_str(), &file);
  std::vector<std::string> cells;
  const auto collect = [](void* list, int, char** row, char**) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(row[0] != nullptr ? row[0] : "");
    return 0;
  };
  const int status =
      sqlite3_exec(file, ("PRAGMA synchronous = OFF;" + statements).c_str(), collect, &cells, nullptr);
  const std::string message = sqlite3_errmsg(file);
  sqlite3_close(file);
  if (status != SQLITE_OK) throw std::runtime_error(message);
  return cells;
}

std::vector<std::string> run_postgresql(const std::string& url, const std::string& statements) {
  static std::map<std::string, std::shared_ptr<PGconn>> sessions;
  std::shared_ptr<PGconn>& session = sessions[url];
  // A test may have killed the server since.
  if (session) PQclear(PQexec(session.get(), "SELECT 1"));
  if (PQstatus(session.get()) != CONNECTION_OK)
    session.reset(PQconnectdb((url + "?client_encoding=UTF8").c_str()), PQfinish);
  PGconn* server = session.get();
  PQsetNoticeProcessor(
      server, [](void*, const char*) {}, nullptr);
  PGresult* reply = PQexec(server, statements.c_str());
  const std::string message = PQerrorMessage(server);
  std::vector<std::string> cells(PQntuples(reply));
  for (int row = 0; row < PQntuples(reply); ++row) cells[row] = PQgetvalue(reply, row, 0);
  PQclear(reply);

  if (!message.empty()) throw std::runtime_error(message);
  return cells;
}

std::string natural_type(Dialect dialect, const rules::Field& field) {
  const bool clickhouse = dialect == Dialect::ClickHouse;
  switch (field.type) {
    case Type::Boolean: return clickhouse ? "UInt8" : "boolean";
    case Type::Date: return "Date";
    case Type::Timestamp: return clickhouse ? "DateTime" : "timestamptz";
    case Type::Number:
      if (field.scale == 0) return clickhouse ? "Int64" : "bigint";
      return fmt::format("Decimal(18, {})", field.scale.value_or(4));
    default: return clickhouse ? "String" : "text";
  }
}

}  // namespace

bench::PostgresqlServer& postgresql() {
  static bench::PostgresqlServer server;
  return server;
}

bench::ClickhouseCluster& cluster() {
  static bench::ClickhouseCluster servers;
  return servers;
}

std::string chdb_url(const std::string& profile) {
  static const Scratch kFolder;
  static const int kPort = bench::free_port();
  static std::optional<bench::Daemon> server;
  if (!server) {
    if (!std::filesystem::exists(source_path("tests/chdb/node_modules")))
      throw std::runtime_error("needs scripts/setup-npm");
    server.emplace(std::vector<std::string>{"/usr/bin/env", "TZ=America/New_York", "node",
                                            source_path("tests/chdb/serve.js"), std::to_string(kPort),
                                            kFolder.path("data")},
                   kFolder.path("log"), false);
    bench::await([] { return bench::is_listening(kPort); }, kFolder.path("log"));
  }
  return fmt::format("clickhouse://{}@127.0.0.1:{}", database::url_escaped(profile), kPort);
}

Outcome on_mariadb(const std::string& client, const std::string& arguments, const std::string& input) {
  static const Scratch kFolder;
  static std::optional<bench::Daemon> server;
  const auto run = [&](const std::string& program, const std::string& more, const std::string& text) {
    return run_shell(fmt::format("{} --no-defaults -uroot -S {} --default-character-set=utf8mb4 {}", program,
                                 shell_quoted(kFolder.path("socket")), more),
                     text);
  };
  if (!server) {
    const std::string data = "--datadir=" + kFolder.path("data");
    const Outcome made = run_shell(
        "mariadb-install-db --no-defaults --auth-root-authentication-method=normal " + shell_quoted(data));
    if (made.status != 0) throw std::runtime_error("needs the package mariadb-server: " + made.err);
    server.emplace(
        std::vector<std::string>{"/usr/sbin/mariadbd", "--no-defaults", data,
                                 "--socket=" + kFolder.path("socket"), "--skip-networking", "--user=root",
                                 "--character-set-server=utf8mb4", "--innodb-flush-log-at-trx-commit=0"},
        kFolder.path("log"), false);
    bench::await([&] { return run("mariadb-admin", "ping", "").status == 0; }, kFolder.path("log"));
  }
  return run(client, arguments, input);
}

std::string fresh_table() {
  static int count = 0;
  return "t" + std::to_string(++count);
}

std::string Engine::url() const {
  if (dialect == Dialect::SQLite) return "sqlite:" + sqlite_file();
  if (is_current) return chdb_url();
  return dialect == Dialect::PostgreSQL ? postgresql().url(database) : cluster().url();
}

std::vector<std::string> Engine::run(const std::string& statements) const {
  if (dialect == Dialect::SQLite) return run_sqlite(statements);
  if (dialect == Dialect::PostgreSQL) return run_postgresql(url(), statements);
  std::istringstream reply(bench::execute_on_clickhouse(url(), statements));
  std::vector<std::string> cells;
  for (std::string line; std::getline(reply, line);) cells.push_back(line.substr(0, line.find('\t')));
  return cells;
}

bool Engine::succeeds(const std::string& statements) const {
  try {
    run(statements);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

std::string Engine::insertion(const std::string& table, const rules::Schema& schema,
                              const std::vector<rules::Row>& rows) const {
  std::vector<std::string> tuples;
  for (const rules::Row& row : rows) {
    std::vector<std::string> cells;
    for (std::size_t i = 0; i < schema.size(); ++i) {
      const Type type = schema[i].type;
      std::string cell = schema[i].format(row[i]);
      if (type == Type::Boolean && dialect != Dialect::PostgreSQL) cell = cell == "true" ? "1" : "0";
      if (type == Type::Timestamp && dialect == Dialect::PostgreSQL) cell += "Z";
      if (type == Type::Timestamp && dialect == Dialect::ClickHouse) {
        cell = format_value(row[i], Type::Number);
        cell = cell.substr(0, cell.find('.'));  // A DateTime has whole seconds.
      } else if (type != Type::Boolean && type != Type::Number) {
        cell = quote_text(dialect, cell);
      }
      cells.push_back(rules::is_null(row[i]) ? "NULL" : cell);
    }
    tuples.push_back("(" + join(cells, ",") + ")");
  }
  return "INSERT INTO " + table + " VALUES " + join(tuples, ",");
}

std::string Engine::load(const rules::Schema& schema, const std::vector<rules::Row>& rows) const {
  std::string table = fresh_table();
  std::vector<std::string> columns;
  for (const rules::Field& field : schema) {
    const std::string type = natural_type(dialect, field);
    columns.push_back(quote_name(dialect, field.name) + " " +
                      (dialect == Dialect::ClickHouse ? "Nullable(" + type + ")" : type));
  }
  if (dialect != Dialect::ClickHouse) {
    run(fmt::format("CREATE TABLE {} ({}); {}", table, join(columns, ", "),
                    rows.empty() ? "" : insertion(table, schema, rows)));
    return table;
  }
  if (is_current) {
    run(fmt::format("CREATE TABLE {} ({}) ENGINE = MergeTree ORDER BY tuple()", table, join(columns, ", ")));
    if (!rows.empty()) run(insertion(table, schema, rows));
    return table;
  }
  cluster().create_table(table, join(columns, ", "));
  const auto middle = rows.begin() + std::ssize(rows) / 2;
  if (middle != rows.begin())
    cluster().execute(0, insertion(table + "_shard", schema, {rows.begin(), middle}));
  if (middle != rows.end()) cluster().execute(1, insertion(table + "_shard", schema, {middle, rows.end()}));
  return table;
}

INSTANTIATE_TEST_SUITE_P(, OnEveryEngine,
                         ::testing::Values(Engine{Dialect::SQLite}, Engine{Dialect::PostgreSQL},
                                           Engine{Dialect::ClickHouse}, current_clickhouse()),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, OnEveryClickhouse,
                         ::testing::Values(Engine{Dialect::ClickHouse}, current_clickhouse()),
                         ::testing::PrintToStringParamName());

}  // namespace satbo::testing
