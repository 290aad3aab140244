#include "database/sqlite_apply.hpp"

#include <sqlite3.h>

#include <memory>

#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "sql/target.hpp"

namespace satbo::database {
namespace {

std::string text_argument(sqlite3_value* value) {
  const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(value));
  return {text, static_cast<std::size_t>(sqlite3_value_bytes(value))};
}

rules::Value apply_function(sqlite3_context* context, sqlite3_value** values) {
  const bool is_text = sqlite3_value_type(values[1]) == SQLITE_TEXT;
  const rules::Row operand{is_text ? rules::Value(text_argument(values[1]))
                                   : rules::Number(sqlite3_value_int64(values[1]))};
  if (const void* kept = sqlite3_get_auxdata(context, 0))
    return evaluate(*static_cast<const rules::Expr*>(kept), operand);
  const rules::Schema schema{{.name = "x0", .type = is_text ? rules::Type::Text : rules::Type::Timestamp}};
  auto function = std::make_unique<rules::Expr>(
      bind_condition("(" + text_argument(values[0]) + ") IS NULL", schema)->args[0]);
  rules::Value result = evaluate(*function, operand);
  sqlite3_set_auxdata(context, 0, function.release(),
                      [](void* kept) { delete static_cast<rules::Expr*>(kept); });
  return result;
}

void apply_in_sqlite(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  if (sqlite3_value_type(values[0]) != SQLITE_TEXT || sqlite3_value_type(values[1]) == SQLITE_NULL)
    return sqlite3_result_null(context);
  try {
    const rules::Value result = apply_function(context, values);
    const auto* seconds = std::get_if<rules::Number>(&result);
    sqlite3_result_int64(context, seconds != nullptr ? static_cast<sqlite3_int64>(seconds->numerator())
                                                     : result == rules::Value(true));
  } catch (const std::exception& error) {  // It must not pass through SQLite.
    sqlite3_result_error(context, error.what(), -1);
  }
}

}  // namespace

void add_apply_function(sqlite3* file) {
  sqlite3_create_function(file, sql::kSqliteApply, 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_DIRECTONLY,
                          nullptr, apply_in_sqlite, nullptr, nullptr);
}

}  // namespace satbo::database
