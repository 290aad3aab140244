#pragma once

#include "importers/sql/catalog.hpp"
#include "importers/sql/cursor.hpp"

namespace satbo::sql {

/// Reads the start of a statement that bears on tables, types or where their names are looked for, and
/// applies it. The caller passes over the rest. False, with nothing taken, at any other statement.
bool read_definition(Cursor& cursor, Catalog& catalog);

}  // namespace satbo::sql
