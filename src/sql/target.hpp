#pragma once

#include <string>
#include <vector>

#include "sql/arithmetic.hpp"

namespace satbo::sql {

/// How SQL reads one field.
struct Column {
  /// Of text and truth values.
  Fragment value;
  /// Of numbers, and of dates and timestamps in seconds.
  Quantity amount;
  /// The bare column, if the engine compares it exactly with a constant or a like column. It reads better,
  /// and lets the engine use an index or skip partitions.
  std::string bare;
  /// The bare column, if the engine can add months to it in UTC.
  std::string moment;
  /// Of text whose `value` takes work to turn blanks into NULL: the text as it is stored, which equals a
  /// constant only if the bytes do. It is quicker, and lets the engine skip partitions.
  std::string stored;
  /// ClickHouse: whether the stored column can't hold NULL.
  bool is_never_null = false;
};

/// How a PostgreSQL database stores text.
enum class TextEncoding { Unicode, Bytes, Other };

/// A table that SQL is written for.
struct Target {
  Dialect dialect;
  /// One for each field of the schema.
  std::vector<Column> columns;
  TextEncoding encoding = TextEncoding::Unicode;
  /// Whether a ClickHouse server is known to have that type.
  bool has_decimal256 = false;
  /// Whether NOW() is the engine's, as in a constraint, and not the run's.
  bool has_live_clock = false;
  /// Whether satbo itself runs the SQL. It is then written for speed, and SQLite has kSqliteApply.
  bool is_own_session = false;
};

/// A column of one of the engine's own date or time types, with `scale` digits after the second.
Column time_column(Dialect dialect, const std::string& column, rules::Type type, int scale);

/// SQLite: a number of at most `scale` decimals and a size of at most `largest`.
Column sqlite_number_column(const std::string& column, int scale, double largest);

/// ClickHouse: `decimal` is SQL for a Decimal with that scale, and `digits` digits in all.
Column clickhouse_decimal_column(const std::string& decimal, int digits, int scale);

/// satbo_apply(function, operand) gives what the plain evaluator does. The function is an expression in x0,
/// which is a text, or a timestamp in whole seconds.
constexpr const char* kSqliteApply = "satbo_apply";

/// Seconds from the year 1 to the year 9999, at most.
constexpr double kSecondsBound = 2.6e11;

}  // namespace satbo::sql
