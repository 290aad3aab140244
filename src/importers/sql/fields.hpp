#pragma once

#include <map>

#include "importers/sql/interpreter.hpp"
#include "importers/sql/table.hpp"

namespace satbo::sql {

struct Constraint {
  CheckDefinition check;
  /// Of one that comes from a domain: the column that VALUE stands for.
  std::string subject;
};

struct TableFields {
  Scope scope;
  /// Those in force: the table's own, and then what its columns' types demand.
  std::vector<Constraint> constraints;
  /// Of the generated columns, by their places in the schema.
  std::map<std::size_t, Formula> formulas;
};

/// Follows each column's type down to one of the engine's own.
TableFields fields_of_table(const rules::Source& script, const TableDefinition& table, ScriptDialect dialect);

}  // namespace satbo::sql
