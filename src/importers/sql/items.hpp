#pragma once

#include "importers/sql/catalog.hpp"
#include "importers/sql/cursor.hpp"

// What stands between the commas of CREATE TABLE and ALTER TABLE.
namespace satbo::sql {

using Changes = std::vector<Change>;

/// A column with its constraints.
struct ColumnItem {
  ColumnDefinition column;
  Changes constraints;
};

/// Reads what follows a column's name.
ColumnItem read_column_item(Cursor& cursor, Catalog& catalog, const std::string& name);

/// Reads a column, a constraint, an index or a LIKE. Columns come before constraints, whatever the order.
void read_item(Cursor& cursor, Catalog& catalog, Changes& columns, Changes& constraints);
/// Reads a list of those in parentheses.
Changes read_items(Cursor& cursor, Catalog& catalog);

/// Takes a COLLATE or a CHARACTER SET into `collation`, and tells whether there was one.
bool read_collation(Cursor& cursor, std::string& collation);

/// Copies the columns of another table, and its checks if `with_checks`.
Change copy_of(const TableDefinition* model, bool with_checks, bool with_formulas, ScriptDialect dialect);

/// Reads the actions of ALTER TABLE or ALTER DOMAIN, up to the end of the statement.
Changes read_alterations(Cursor& cursor, Catalog& catalog, const TableName& table);

}  // namespace satbo::sql
