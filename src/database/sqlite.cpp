#include <fmt/core.h>
#include <sqlite3.h>

#include <array>
#include <charconv>
#include <utility>

#include "base/text.hpp"
#include "database/connection.hpp"
#include "database/sqlite_apply.hpp"
#include "database/sqlite_cells.hpp"
#include "database/url.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

/// A declared type binds no cell in SQLite. It only says which reading to prefer.
StoredColumn sqlite_column(const std::string& name, const std::string& type) {
  using enum StoredColumn::Kind;
  const auto has = [&](std::string_view part) { return type.find(part) != type.npos; };
  StoredColumn column{name,
                      has("BOOL")   ? Boolean
                      : has("TIME") ? Timestamp
                                    : Untyped,
                      quote_name(sql::Dialect::SQLite, name)};
  if (const std::size_t comma = type.find(','); comma != type.npos && (has("DEC") || has("NUM"))) {
    const std::string_view digits = trim(std::string_view(type).substr(comma + 1));
    std::from_chars(digits.data(), digits.data() + digits.size(), column.scale.emplace());
  }
  return column;
}

class SqliteConnection : public Connection {
 public:
  SqliteConnection(const std::string& url, std::chrono::seconds timeout)
      : path_(file_of(url)), timeout_(timeout) {
    // With ./ before it, no name is special: not ":memory:", not "file:...", not the empty one.
    const std::string path = path_.starts_with('/') ? path_ : "./" + path_;
    sqlite3* file = nullptr;
    const int status =
        sqlite3_open_v2(path.c_str(), &file, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX, nullptr);
    file_.reset(file);
    if (status != SQLITE_OK)
      throw InputError(fmt::format("{}: cannot open the SQLite file", path_.empty() ? url : path_));
    add_cell_functions(file);
    add_apply_function(file);
    sqlite3_busy_timeout(file, static_cast<int>(connect_seconds(timeout) * 1000));
    sqlite3_progress_handler(
        file, 100'000, [](void* self) { return static_cast<SqliteConnection*>(self)->must_stop() ? 1 : 0; },
        this);
    // Without trust, versions before 3.41 can't load a schema that calls json_extract. There is nothing for a
    // schema to misuse here: no writing, no extensions, and none of the functions above.
    sqlite3_db_config(file, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr);
    // The first read inside the transaction takes the snapshot.
    for (const char* statement :
         {"PRAGMA trusted_schema = ON", "BEGIN", "SELECT count(*) FROM sqlite_schema"})
      run(statement, [](const Cells&) {});
  }

  sql::Dialect dialect() const override { return sql::Dialect::SQLite; }

  StoredTable describe(const std::string& table) override {
    std::vector<std::string> names;
    run("SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER "
        "BY 1",
        [&](const Cells& row) { names.emplace_back(row[0].value_or("")); });
    const std::string choices = names.empty() ? "it has no tables" : "the tables are " + join(names, ", ");
    if (table.empty() && names.size() != 1)
      throw InputError(fmt::format("{}: name the log's table with --table; {}", path_, choices));
    const sql::TableName name = table.empty() ? sql::TableName{"", names[0]} : sql::TableName::parse(table);
    StoredTable found{name.quoted(dialect())};
    run(fmt::format("SELECT name, upper(type) FROM pragma_table_xinfo({}) WHERE hidden <> 1",
                    quote_text(dialect(), name.name)),
        [&](const Cells& row) {
          found.columns.push_back(
              sqlite_column(std::string(row[0].value_or("")), std::string(row[1].value_or(""))));
        });
    if (found.columns.empty())
      throw InputError(fmt::format("{}: there is no table '{}'; {}", path_, table, choices));
    run("PRAGMA encoding", [&](const Cells& row) {
      if (row[0] != "UTF-8") found.encoding = sql::TextEncoding::Other;
    });
    return found;
  }

  void query(const std::string& sql, const RowVisitor& visit) override { run(sql, visit); }

 private:
  /// An exception must not pass through SQLite.
  bool must_stop() {
    try {
      heartbeat();
    } catch (...) {
      thrown_ = std::current_exception();
    }
    return thrown_ || std::chrono::steady_clock::now() > deadline_;
  }

  [[noreturn]] void fail(int status) {
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    if (status == SQLITE_INTERRUPT) fail_timeout(dialect(), timeout_);
    std::string message = path_ + ": " + engine_message(dialect(), sqlite3_errmsg(file_.get()));
    if (message.ends_with("integer overflow"))
      message += "; a value or a rule's arithmetic outgrows what the engine can work out exactly";
    if (message.ends_with("stack overflow")) message += "; a rule is nested too deeply for the engine";
    if (status == SQLITE_ERROR || status == SQLITE_NOTADB || status == SQLITE_TOOBIG ||
        status == SQLITE_CORRUPT)
      throw InputError(message);
    throw ExternalError(message);
  }

  void run(const std::string& sql, const RowVisitor& visit) {
    deadline_ = std::chrono::steady_clock::now() + timeout_;
    sqlite3_stmt* prepared = nullptr;
    int status = sqlite3_prepare_v2(file_.get(), sql.c_str(), -1, &prepared, nullptr);
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement(prepared, sqlite3_finalize);
    if (status != SQLITE_OK) fail(status);
    Cells cells;
    std::vector<std::array<char, 24>> digits(sqlite3_column_count(prepared));
    while ((status = sqlite3_step(prepared)) == SQLITE_ROW) {
      cells.assign(sqlite3_column_count(prepared), std::nullopt);
      for (int i = 0; i < std::ssize(cells); ++i) {
        sqlite3_value* value = sqlite3_column_value(prepared, i);
        if (sqlite3_value_type(value) ==
            SQLITE_INTEGER) {  // Several times quicker than SQLite's own spelling.
          char* first = digits[i].data();
          cells[i].emplace(first,
                           std::to_chars(first, first + digits[i].size(), sqlite3_value_int64(value)).ptr);
        } else if (const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(value))) {
          cells[i].emplace(text, sqlite3_value_bytes(value));
        }
      }
      visit(cells);
    }
    if (status != SQLITE_DONE) fail(status);
  }

  std::string path_;
  std::exception_ptr thrown_;
  std::chrono::seconds timeout_;
  std::chrono::steady_clock::time_point deadline_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> file_{nullptr, sqlite3_close};
};

}  // namespace

std::unique_ptr<Connection> connect_sqlite(const std::string& url, std::chrono::seconds timeout) {
  return std::make_unique<SqliteConnection>(url, timeout);
}

}  // namespace satbo::database
