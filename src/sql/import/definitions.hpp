#pragma once

#include <map>
#include <string>
#include <vector>

#include "sql/import/syntax.hpp"

namespace satbo::sql {

struct CheckDefinition {
  /// Empty if it has none.
  std::string name;
  /// The column that it is written on, if any.
  std::string column;
  rules::Offset offset = 0;
  /// Of the expression, then End.
  std::vector<rules::Token> tokens;
};

struct ColumnDefinition {
  std::string name;
  TypeName type;
  bool nullable = true;
  std::string collation;
};

struct TableDefinition {
  TableName name;
  std::vector<ColumnDefinition> columns;
  std::vector<CheckDefinition> checks;
  bool has_triggers = false;
  /// Why the script doesn't tell all that the table holds; empty if it does.
  std::string incomplete;
};

/// A named type: an enum, or a domain with its one column called VALUE.
struct TypeDefinition {
  std::vector<std::string> labels;
  TableDefinition domain;
};

/// What a script leaves behind, with every ALTER applied.
struct Definitions {
  std::vector<TableDefinition> tables;
  /// By name, in capitals.
  std::map<std::string, TypeDefinition> types;
};

/// Statements that bear on no column or CHECK are passed over.
Definitions read_definitions(rules::Tokens tokens);

}  // namespace satbo::sql
