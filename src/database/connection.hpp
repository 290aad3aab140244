#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/run.hpp"
#include "sql/target.hpp"

namespace satbo::database {

/// One row of a reply, valid during the call that it is handed to.
using Cells = std::vector<std::optional<std::string_view>>;
using RowVisitor = std::function<void(const Cells&)>;

/// A column as the engine describes it.
struct StoredColumn {
  enum class Kind { Boolean, Integer, Decimal, Float, Date, Timestamp, Text, Untyped, Unreadable, Forbidden };

  std::string name;
  Kind kind = Kind::Unreadable;
  /// SQL for its value as the plain type of its kind.
  std::string sql;
  /// Of a Decimal or a Timestamp, where the type fixes it.
  std::optional<int> scale;
  /// Of an Integer or a Decimal in ClickHouse: 19 for an Int64.
  int digits = 0;
  /// An attribute of a composite column, which is a field only where the rules name it.
  bool is_part = false;
  /// Of Text: SQL that equals a constant only if the bytes do, in a form by which the engine can skip
  /// partitions. Empty if there is none.
  std::string comparable;
  /// Known in ClickHouse alone.
  bool is_never_null = false;
};

struct StoredTable {
  /// Quoted.
  std::string name;
  std::vector<StoredColumn> columns;
  sql::TextEncoding encoding = sql::TextEncoding::Unicode;
  bool has_decimal256 = false;
  /// Where the engine knows the place of each row: SQL for a hash of it, and for the order of the places.
  std::string place_hash;
  std::string place_order;
  /// Why its rows may not be the ones that the user has in mind.
  std::vector<std::string> cautions;
};

/// A read-only session. A fault of the user's throws InputError, and one of the engine's ExternalError.
class Connection {
 public:
  Connection() = default;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  virtual sql::Dialect dialect() const = 0;
  /// Reads no rows.
  virtual StoredTable describe(const std::string& table) = 0;
  /// Returns only once the whole reply has been visited. If the run is cancelled, so is the engine's work.
  virtual void query(const std::string& sql, const RowVisitor& visit) = 0;
  /// What to end a query with so that the engine stops making groups once it has more than `limit`.
  virtual std::string group_cap(std::size_t /*limit*/) const { return {}; }

  /// Called several times a second while a query runs. It may throw.
  std::function<void()> heartbeat = throw_if_cancelled;
};

/// `timeout` bounds each query.
std::unique_ptr<Connection> connect_sqlite(const std::string& url, std::chrono::seconds timeout);
std::unique_ptr<Connection> connect_postgresql(const std::string& url, std::chrono::seconds timeout);
std::unique_ptr<Connection> connect_clickhouse(const std::string& url, std::chrono::seconds timeout);

/// How long one attempt to connect may take, or a wait for a lock, where a query may take `timeout`.
inline long connect_seconds(std::chrono::seconds timeout) {
  constexpr long kLongest = 10;
  return std::min<long>(kLongest, timeout.count());
}

/// Calls `attempt` until it returns true, three times at most, with growing pauses.
void with_retries(const std::function<bool()>& attempt);

/// ExternalError for a query that ran out of time.
[[noreturn]] void fail_timeout(sql::Dialect dialect, std::chrono::seconds timeout);

/// An engine's message on one line, cut short: some quote the whole query.
std::string engine_message(sql::Dialect dialect, std::string_view message);

}  // namespace satbo::database
