#pragma once

#include <functional>
#include <list>
#include <map>

#include "importers/sql/table.hpp"

namespace satbo::sql {

/// Whether the statement at hand runs. The lower of two is that of both together.
enum class Certainty { Never, Maybe, Surely };

constexpr Certainty opposite(Certainty certainty) {
  return certainty == Certainty::Maybe   ? certainty
         : certainty == Certainty::Never ? Certainty::Surely
                                         : Certainty::Never;
}

/// Part of a CREATE or ALTER TABLE. It is made to the table first, and then `in_parent` to those that
/// inherit.
using Change = std::function<void(TableDefinition& table, bool in_parent)>;

/// What a script has left behind so far, in a database that was empty. A statement that never runs does
/// nothing here. One that only may run makes what it would change incomplete.
class Catalog {
 public:
  Certainty certainty = Certainty::Surely;
  /// Where a name without a schema is looked for, before the usual one.
  std::vector<std::string> search_path;
  /// Of each MySQL database that names one, and under "" of an SQL Server database.
  std::map<std::string, std::string> collations;
  /// What could bear on any table, and is not read: where it stands, and what it is.
  std::map<rules::Offset, std::string> unread;

  const std::list<TableDefinition>& tables() const { return tables_; }
  /// In capitals, all that enums have been called.
  const std::set<std::string>& enum_names() const { return enum_names_; }

  TableDefinition* table_named(const TableName& name);
  std::shared_ptr<TypeDefinition> type_named(const TableName& name) const;
  /// The name with the schema that a new table of that name goes into.
  TableName placed(const TableName& name) const;
  /// Whether the names are all of one table or type and its parts.
  bool holds(const std::vector<std::string>& names) const;
  /// Whether a check of some table in the schema has that name, which PostgreSQL then won't make up.
  bool has_check(const std::string& schema, const std::string& name);

  void create(TableDefinition table, const std::vector<TableName>& parents, bool only_if_missing);
  /// A table that the script hasn't made is taken to be there, with no columns that are known.
  void alter(const TableName& name, const std::vector<Change>& changes, bool with_heirs);
  void set_parent(const TableName& heir, const TableName& parent, bool inherits);
  void drop(const TableName& name);

  void create(TypeDefinition type);
  void alter_type(const TableName& name, const std::function<void(TypeDefinition&)>& change);
  /// With the columns of that type.
  void drop_type(const TableName& name);
  void rename_label(const TableName& type, const std::string& old_label, const std::string& new_label);

  /// An empty new name drops all that is in it.
  void rename_schema(const std::string& old_name, const std::string& new_name);

  /// Makes the tables that `text` names incomplete, or all if it names none.
  void doubt_tables_in(std::string_view text, const std::string& why);
  /// Changes since the last mark can be doubted together.
  void mark();
  void doubt_since_mark(const std::string& why);

 private:
  std::vector<TableDefinition*> with_heirs_of(TableDefinition& table);
  void change(TableDefinition& table, const std::function<void(TableDefinition&)>& make);
  void remove(TableDefinition& table);

  std::list<TableDefinition> tables_;
  std::multimap<TableDefinition*, TableDefinition*> heirs_;
  std::vector<std::shared_ptr<TypeDefinition>> types_;
  std::set<std::string> enum_names_;
  /// Most names are made up only once, and then no table need be searched.
  std::set<std::string> names_asked_for_;
  std::set<TableDefinition*> changed_;
  std::vector<TableName> dropped_;
};

}  // namespace satbo::sql
