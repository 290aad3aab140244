// One read-only transaction, and so one snapshot, for the whole run.
#include <fmt/core.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <cstdlib>

#include "base/text.hpp"
#include "database/connection.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

using Reply = std::unique_ptr<PGresult, decltype(&PQclear)>;

StoredColumn postgresql_column(const std::string& name, const std::string& column, Oid type, int modifier) {
  using enum StoredColumn::Kind;
  enum : Oid {
    kBool = 16,
    kBytes = 17,
    kInt8 = 20,
    kInt2 = 21,
    kInt4 = 23,
    kFloat4 = 700,
    kFloat8 = 701,
    kMoney = 790,
    kDate = 1082,
    kTimestamp = 1114,
    kTimestampWithZone = 1184,
    kNumeric = 1700
  };
  switch (type) {
    case kBool: return {name, Boolean, column};
    case kBytes: return {name, Unreadable};
    case kInt2:
    case kInt4:
    case kInt8: return {name, Integer, column};
    case kFloat4:  // A direct cast would keep only six digits.
      return {name, Decimal, "CAST(CAST(" + column + " AS text) AS numeric)"};
    case kFloat8:
    case kMoney: return {name, Decimal, "CAST(" + column + " AS numeric)"};
    case kDate: return {name, Date, column};
    case kTimestamp:
    case kTimestampWithZone: return {name, Timestamp, column};
    case kNumeric: {
      if (modifier < 0) return {name, Decimal, column};
      const int scale = (((modifier - 4) & 0x7ff) ^ 0x400) - 0x400;
      return {name, Decimal, column, std::max(scale, 0)};
    }
    default: return {name, Text, "CAST(" + column + " AS text)"};
  }
}

class PostgresqlConnection : public Connection {
 public:
  PostgresqlConnection(const std::string& url, std::chrono::seconds timeout) : timeout_(timeout) {
    // libpq's own complaint about a URL may quote the password.
    PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
    if (parsed == nullptr)
      throw InputError(
          "expected postgresql://[USER[:PASSWORD]@]HOST[:PORT]/DATABASE[?OPTION=VALUE&...], with libpq's "
          "options");
    PQconninfoFree(parsed);
    const char* given = std::getenv("PGCONNECT_TIMEOUT");
    const std::string patience = given != nullptr ? given : std::to_string(connect_seconds(timeout));
    const std::array<const char*, 5> keys{"connect_timeout", "fallback_application_name", "dbname",
                                          "client_encoding"};
    const std::array<const char*, 5> values{patience.c_str(), "satbo", url.c_str(), "UTF8"};
    with_retries([&] {
      server_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
      // A wrong password is not tried again: that could lock the account.
      return PQstatus(server_.get()) == CONNECTION_OK || PQconnectionUsedPassword(server_.get()) != 0 ||
             PQconnectionNeedsPassword(server_.get()) != 0;
    });
    if (PQstatus(server_.get()) != CONNECTION_OK) fail(nullptr);
    // Before that, extract() gave floating point.
    if (PQserverVersion(server_.get()) < 140000)
      throw InputError("PostgreSQL 14 or later is needed for exact times");
    PQsetNoticeProcessor(
        server_.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(server_.get(), 1);
    // Compiling hundreds of conditions takes longer than running them.
    run(fmt::format(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = '{}s'; "
            "SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3; "
            "SET LOCAL synchronize_seqscans = off; SET LOCAL jit = off",
            timeout.count()),
        [](const PGresult*) {});
    // An audit thinks between its scans, and the snapshot must last. Not every version has all of these.
    query(
        "SELECT set_config(name, '0', true) FROM pg_settings WHERE name IN "
        "('idle_in_transaction_session_timeout', 'transaction_timeout', 'gin_fuzzy_search_limit')",
        [](const Cells&) {});
    // Grouped counts that spill to disk take several times as long.
    query(
        "SELECT set_config(name, '32MB', true) FROM pg_settings "
        "WHERE name = 'work_mem' AND source <> 'client' AND CAST(setting AS bigint) < 32768",
        [](const Cells&) {});
    // With it off, a query that a policy would filter is an error, behind a view too.
    query(
        "SELECT set_config(name, 'off', true) FROM pg_settings "
        "WHERE name = 'row_security' AND NOT (source = 'client' AND setting = 'on')",
        [&](const Cells&) { obeys_policies_ = false; });
  }

  sql::Dialect dialect() const override { return sql::Dialect::PostgreSQL; }

  StoredTable describe(const std::string& table) override {
    StoredTable found{sql::TableName::parse(table).quoted(dialect())};
    // A table that was created as Payments, without quotes, is called payments.
    query(fmt::format("SELECT 1 WHERE to_regclass({}) IS NULL AND to_regclass({}) IS NOT NULL",
                      quote_text(dialect(), found.name), quote_text(dialect(), to_lower(found.name))),
          [&](const Cells&) { found.name = to_lower(found.name); });
    found.columns = columns_of(found.name);
    find_places(found);
    if (obeys_policies_) found.cautions.emplace_back("only the rows that row-level security shows are read");
    const char* reported = PQparameterStatus(server_.get(), "server_encoding");
    const std::string encoding = reported != nullptr ? reported : "UTF8";
    if (encoding != "UTF8" && encoding != "LATIN1")
      found.encoding = encoding == "SQL_ASCII" ? sql::TextEncoding::Bytes : sql::TextEncoding::Other;
    return found;
  }

  void query(const std::string& sql, const RowVisitor& visit) override {
    Cells cells;
    run(sql, [&](const PGresult* reply) {
      for (int row = 0; row < PQntuples(reply); ++row) {
        cells.assign(PQnfields(reply), std::nullopt);
        for (int i = 0; i < PQnfields(reply); ++i) {
          if (PQgetisnull(reply, row, i) == 0)
            cells[i].emplace(PQgetvalue(reply, row, i), PQgetlength(reply, row, i));
        }
        visit(cells);
      }
    });
  }

 private:
  using Deadline = std::chrono::steady_clock::time_point;

  /// A view has no places, nor has a table on another server, and reading them takes a grant on the whole
  /// table.
  void find_places(StoredTable& table) {
    query(fmt::format(
              "SELECT relkind FROM pg_class t WHERE oid = CAST({} AS regclass) "
              "AND has_table_privilege(oid, 'SELECT') AND CASE WHEN relkind = 'p' THEN NOT EXISTS ("
              "SELECT FROM pg_partition_tree(t.oid) JOIN pg_class c ON c.oid = relid WHERE c.relkind = 'f') "
              "ELSE relkind IN ('r', 'm') AND NOT relhassubclass END",
              quote_text(dialect(), table.name)),
          [&](const Cells& row) {
            const bool has_parts = row.at(0) == "p";
            table.place_hash =
                fmt::format("hashtidextended(ctid, {})", has_parts ? "CAST(tableoid AS bigint)" : "0");
            table.place_order = has_parts ? "tableoid, ctid" : "ctid";
          });
  }

  /// A column that is not granted stands in the query as NULL. The reply's types are those beneath any
  /// domain.
  std::vector<StoredColumn> columns_of(const std::string& table) {
    std::vector<StoredColumn> columns;
    std::vector<std::string> items;
    std::vector<bool> equals_by_bytes;
    // Each column, and then each attribute of one that is composite.
    query(fmt::format("SELECT c.attname, part.attname, has_column_privilege(c.attrelid, c.attnum, 'SELECT'), "
                      "part.attname IS NULL AND (SELECT collisdeterministic FROM pg_collation WHERE oid = "
                      "c.attcollation) "
                      "FROM pg_attribute c "
                      "JOIN pg_type t ON t.oid = c.atttypid, LATERAL (SELECT CAST(NULL AS name) UNION ALL "
                      "SELECT attname "
                      "FROM pg_attribute WHERE attrelid = t.typrelid AND attnum > 0 AND NOT attisdropped) "
                      "part (attname) "
                      "WHERE c.attrelid = CAST({} AS regclass) AND c.attnum > 0 AND NOT c.attisdropped ORDER "
                      "BY c.attnum, 2 NULLS FIRST",
                      quote_text(dialect(), table)),
          [&](const Cells& row) {
            StoredColumn column{std::string(row.at(0).value_or("")), StoredColumn::Kind::Forbidden};
            std::string item = quote_name(dialect(), column.name);
            if (const std::optional<std::string_view> part = row.at(1)) {
              column.name.append(".").append(*part);
              column.is_part = true;
              item = fmt::format("({}).{}", item, quote_name(dialect(), *part));
            }
            columns.push_back(column);
            equals_by_bytes.push_back(row.at(3) == "t");
            items.push_back(row.at(2) == "t" ? item : "NULL");
          });
    run(fmt::format("SELECT {} FROM {} LIMIT 0", join(items, ", "), table), [&](const PGresult* reply) {
      for (int i = 0; i < PQnfields(reply); ++i) {
        if (items.at(i) == "NULL") continue;
        const bool is_part = columns[i].is_part;
        columns[i] = postgresql_column(columns[i].name, items[i], PQftype(reply, i), PQfmod(reply, i));
        columns[i].is_part = is_part;
        columns[i].comparable = columns[i].sql + (equals_by_bytes[i] ? "" : " COLLATE \"C\"");
      }
    });
    return columns;
  }

  [[noreturn]] void fail(const PGresult* reply) const {
    const char* state = PQresultErrorField(reply, PG_DIAG_SQLSTATE);
    const char* primary = PQresultErrorField(reply, PG_DIAG_MESSAGE_PRIMARY);
    const std::string_view code = state != nullptr ? state : "";
    const std::string message =
        engine_message(dialect(), primary != nullptr ? primary : PQerrorMessage(server_.get()));
    if (message.ends_with("statement timeout")) fail_timeout(dialect(), timeout_);
    // The message may be in any language, but not the name of the server's function that raised it.
    if (const char* origin = PQresultErrorField(reply, PG_DIAG_SOURCE_FUNCTION);
        origin != nullptr && std::string_view(origin) == "check_enable_rls") {
      throw InputError(message +
                       "; connect as a role with BYPASSRLS, or to read only the rows that this one is shown, "
                       "add options=-crow_security%3Don to the URL");
    }
    // No such table or schema; a value that can't be converted; a query too large.
    if (code == "42P01" || code == "3F000" || code.starts_with("22") || code.starts_with("54"))
      throw InputError(message);
    throw ExternalError(message);
  }

  /// The server's own time-out doesn't help if it hangs, or if the network does.
  void wait(short events, Deadline deadline) {
    constexpr int kHeartbeatMilliseconds = 100;
    pollfd socket{PQsocket(server_.get()), events, 0};
    do {
      heartbeat();
      if (std::chrono::steady_clock::now() > deadline) fail_timeout(dialect(), timeout_);
    } while (::poll(&socket, 1, kHeartbeatMilliseconds) == 0);
    if (PQconsumeInput(server_.get()) == 0) fail(nullptr);
  }

  /// A server notices that its client has gone only when it has a row to send, which may be hours later.
  void run(const std::string& sql, const std::function<void(const PGresult*)>& take) {
    try {
      exchange(sql, take);
    } catch (const Cancelled&) {
      const std::unique_ptr<PGcancel, decltype(&PQfreeCancel)> request(PQgetCancel(server_.get()),
                                                                       PQfreeCancel);
      std::array<char, 256> ignored{};
      if (request) PQcancel(request.get(), ignored.data(), static_cast<int>(ignored.size()));
      throw;
    }
  }

  void exchange(const std::string& sql, const std::function<void(const PGresult*)>& take) {
    const Deadline deadline = std::chrono::steady_clock::now() + timeout_ + std::chrono::seconds(1);
    if (PQsendQuery(server_.get(), sql.c_str()) == 0) fail(nullptr);
    PQsetSingleRowMode(server_.get());
    while (PQflush(server_.get()) == 1) wait(POLLIN | POLLOUT, deadline);
    while (true) {
      while (PQisBusy(server_.get()) != 0) wait(POLLIN, deadline);
      const Reply reply(PQgetResult(server_.get()), PQclear);
      if (!reply) return;
      const ExecStatusType status = PQresultStatus(reply.get());
      if (status != PGRES_SINGLE_TUPLE && status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
        fail(reply.get());
      take(reply.get());
    }
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> server_{nullptr, PQfinish};
  std::chrono::seconds timeout_;
  /// Whether the user has asked for row-level security, in the URL or in PGOPTIONS.
  bool obeys_policies_ = true;
};

}  // namespace

std::unique_ptr<Connection> connect_postgresql(const std::string& url, std::chrono::seconds timeout) {
  return std::make_unique<PostgresqlConnection>(url, timeout);
}

}  // namespace satbo::database
