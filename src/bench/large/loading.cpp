#include "bench/large/loading.hpp"

#include <fmt/core.h>
#include <libpq-fe.h>
#include <sqlite3.h>

#include <utility>

#include "base/text.hpp"
#include "database/tab_separated.hpp"
#include "log/table.hpp"
#include "satbo/error.hpp"
#include "sql/dialect.hpp"

namespace satbo::bench {

using rules::Type;
using sql::Dialect;

namespace {

std::string type_in(Dialect dialect, const rules::Field& field) {
  const bool clickhouse = dialect == Dialect::ClickHouse;
  switch (field.type) {
    case Type::Boolean: return clickhouse ? "UInt8" : "boolean";
    case Type::Date: return "Date";
    case Type::Timestamp: return clickhouse ? "DateTime" : "timestamp";
    case Type::Number:
      return field.scale == 0
                 ? (clickhouse ? "Int64" : "bigint")
                 : fmt::format("Decimal({}, {})", 10 + field.scale.value_or(8), field.scale.value_or(8));
    default: return clickhouse ? "String" : "text";
  }
}

std::string columns_in(Dialect dialect, const rules::Schema& schema) {
  std::vector<std::string> columns;
  for (const rules::Field& field : schema)
    columns.push_back(quote_name(dialect, field.name) + " " + type_in(dialect, field));
  return join(columns, ", ");
}

void for_each_row(log::Log& log, const std::function<void(const database::Cells&)>& visit) {
  const rules::Schema& schema = log.schema();
  std::vector<std::string> texts(schema.size());
  database::Cells cells(schema.size());
  log.scan([&](const log::Table& block) {
    for (std::size_t row = 0; row < block.size(); ++row) {
      for (std::size_t field = 0; field < schema.size(); ++field) {
        const rules::Value value = block.value(row, field);
        const auto* truth = std::get_if<bool>(&value);
        texts[field] = truth != nullptr ? (*truth ? "1" : "0") : schema[field].format(value);
        cells[field] = rules::is_null(value) ? std::nullopt : std::optional<std::string_view>(texts[field]);
      }
      visit(cells);
    }
  });
}

void for_each_chunk(log::Log& log, const std::function<void(const std::string&)>& send) {
  constexpr std::size_t kChunkBytes = std::size_t{8} << 20;
  std::string chunk;
  for_each_row(log, [&](const database::Cells& cells) {
    database::append_tab_separated(cells, chunk);
    if (chunk.size() >= kChunkBytes) send(std::exchange(chunk, {}));
  });
  if (!chunk.empty()) send(chunk);
}

class PostgresqlWriter {
 public:
  explicit PostgresqlWriter(const std::string& url) : server_(PQconnectdb(url.c_str()), PQfinish) {}

  void run(const std::string& sql) { check(PQexec(server_.get(), sql.c_str())); }

  void copy(log::Log& log, const std::string& name) {
    run("COPY " + name + " FROM STDIN");
    for_each_chunk(log, [&](const std::string& chunk) {
      PQputCopyData(server_.get(), chunk.data(), static_cast<int>(chunk.size()));
    });
    PQputCopyEnd(server_.get(), nullptr);
    check(PQgetResult(server_.get()));
  }

 private:
  void check(PGresult* reply) {
    const ExecStatusType status = PQresultStatus(reply);
    PQclear(reply);
    if (status == PGRES_FATAL_ERROR) throw ExternalError(PQerrorMessage(server_.get()));
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> server_;
};

class SqliteWriter {
 public:
  using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

  explicit SqliteWriter(const std::string& path) {
    sqlite3* file = nullptr;
    sqlite3_open_v2(path.c_str(), &file, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                    nullptr);
    file_.reset(file);
  }

  Statement prepare(const std::string& sql) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(file_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) fail();
    return {statement, sqlite3_finalize};
  }

  void run(const Statement& statement) {
    while (sqlite3_step(statement.get()) == SQLITE_ROW) {
      for (int i = 0; i < sqlite3_column_count(statement.get()); ++i) sqlite3_column_text(statement.get(), i);
    }
    if (sqlite3_reset(statement.get()) != SQLITE_OK) fail();
  }

 private:
  [[noreturn]] void fail() { throw ExternalError(sqlite3_errmsg(file_.get())); }

  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> file_{nullptr, sqlite3_close};
};

}  // namespace

void load_into_postgresql(log::Log& log, const std::string& url, const std::string& name) {
  PostgresqlWriter writer(url);
  writer.run(fmt::format("CREATE TABLE {} ({})", name, columns_in(Dialect::PostgreSQL, log.schema())));
  writer.copy(log, name);
  writer.run("VACUUM ANALYZE " + name);
}

void load_into_sqlite(log::Log& log, const std::string& path, const std::string& name) {
  SqliteWriter writer(path);
  writer.run(writer.prepare("BEGIN"));
  writer.run(
      writer.prepare(fmt::format("CREATE TABLE {} ({})", name, columns_in(Dialect::SQLite, log.schema()))));
  const SqliteWriter::Statement insert = writer.prepare(fmt::format(
      "INSERT INTO {} VALUES ({})", name, join(std::vector<std::string>(log.schema().size(), "?"), ", ")));
  for_each_row(log, [&](const database::Cells& cells) {
    for (int i = 0; i < std::ssize(cells); ++i) {
      const std::string_view cell = cells[i].value_or(std::string_view());
      sqlite3_bind_text(insert.get(), i + 1, cell.data(), static_cast<int>(cell.size()), SQLITE_STATIC);
    }
    writer.run(insert);
  });
  writer.run(writer.prepare("COMMIT"));
}

void load_into_clickhouse(log::Log& log, const ClickhouseCluster& cluster, const std::string& name) {
  cluster.create_table(name, columns_in(Dialect::ClickHouse, log.schema()));
  std::size_t chunks = 0;
  for_each_chunk(log, [&](const std::string& chunk) {
    cluster.execute(chunks++ % ClickhouseCluster::kShards,
                    "INSERT INTO " + name + "_shard FORMAT TabSeparated\n" + chunk);
  });
  // Merging would go on beside whatever is measured next.
  for (std::size_t shard = 0; shard < ClickhouseCluster::kShards; ++shard)
    cluster.execute(shard, "OPTIMIZE TABLE " + name + "_shard FINAL");
}

void execute_on_postgresql(const std::string& url, const std::string& sql) {
  PostgresqlWriter(url).run(sql);
}

void execute_on_sqlite(const std::string& path, const std::string& sql) {
  SqliteWriter writer(path);
  writer.run(writer.prepare(sql));
}

}  // namespace satbo::bench
