#pragma once

struct sqlite3;

namespace satbo::database {

/// Gives the connection sql::kSqliteApply, for the functions that SQLite lacks.
void add_apply_function(sqlite3* file);

}  // namespace satbo::database
