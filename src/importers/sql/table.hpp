#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "importers/sql/syntax.hpp"
#include "sql/dialect.hpp"

// A table as a script defines it, and the changes that ALTER TABLE makes to it.
namespace satbo::sql {

struct TypeDefinition;

/// An expression that a table holds.
struct Formula {
  /// Where it couldn't be parsed, just a list of the names in it.
  Syntax syntax;
  std::optional<Untranslatable> fault;
  /// Whether it is worked out as a row is written, so that an error refuses the row.
  bool is_eager = true;

  bool mentions(const std::string& column) const;
};

struct CheckDefinition {
  /// Empty if it has none.
  std::string name;
  /// The column that it is written on, if any.
  std::string column;
  rules::Offset offset = 0;
  Formula formula;
  /// Its name, or the one that the engine makes up; empty where that can't be known.
  std::string known_as;
  bool is_enforced = true;
  bool is_inheritable = true;
  /// As against only inherited.
  bool is_own = true;
};

struct ColumnDefinition {
  std::string name;
  TypeName type;
  /// What the script has defined the type as, if it has.
  std::shared_ptr<const TypeDefinition> defined_type;
  rules::Offset offset = 0;
  /// Nothing where the script doesn't say.
  std::optional<bool> nullable;
  /// PostgreSQL 18 treats NOT NULL as a constraint with a name.
  std::string not_null_name;
  bool is_not_null_inheritable = true;
  /// Part of the primary key, so never NULL however it is redefined.
  bool is_key = false;
  std::string collation;
  /// Of a generated column.
  std::optional<Formula> formula;
  bool is_own = true;
};

constexpr const char* kPartitionBounds = "the bounds of the partition";

struct TableDefinition {
  TableName name;
  std::vector<ColumnDefinition> columns;
  std::vector<CheckDefinition> checks;
  /// The names of its keys and defaults, in small letters.
  std::set<std::string> other_constraints;
  /// For the columns that are yet to come.
  std::string collation;
  /// What else restricts its rows, as in "the triggers on".
  std::set<std::string> unread;
  /// Why the script doesn't tell all that the table holds; empty if it does.
  std::string incomplete;
  /// As against only altered.
  bool is_created = false;

  ColumnDefinition* column_named(const std::string& wanted);
  /// Whether a column or a constraint has that name.
  bool has_part(const std::string& wanted) const;
  /// Equal for tables that give the same rules.
  std::string fingerprint() const;

  /// An empty part of the name stays as it is.
  void rename(const TableName& place, ScriptDialect dialect);

  /// One that is there already stays, and is merged as an inherited column is.
  void add_column(ColumnDefinition column);
  /// With all that depends on it.
  void drop_column(const std::string& dropped);
  void rename_column(const std::string& old_name, const std::string& new_name);

  /// Fills in `known_as`, if it is empty, with a name that is neither its own nor `is_taken`.
  void add_check(CheckDefinition& check, ScriptDialect dialect,
                 const std::function<bool(const std::string&)>& is_taken = {});
  /// Whether there was one of that name. What a parent drops stays where it is the table's own too.
  bool drop_constraint(const std::string& dropped, bool in_parent);
  void rename_constraint(const std::string& old_name, const std::string& new_name);

  /// Takes on its columns, and the checks that children get.
  void inherit(const TableDefinition& parent);
};

struct TypeDefinition {
  enum class Kind { Other, Enum, Domain, Composite };

  Kind kind = Kind::Other;
  /// Of an enum, in order.
  std::vector<std::string> labels;
  /// Holds its name. A domain has one column, called VALUE; a composite has its attributes.
  TableDefinition body;
};

/// SCHEMA.NAME, or NAME.
std::string full_name(const TableName& name);
/// Of a name that stands in a string: '[dbo].[pay]'. At least one.
std::vector<std::string> parts_of_name(std::string_view text);

}  // namespace satbo::sql
