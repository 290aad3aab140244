// The actions of ALTER TABLE and ALTER DOMAIN.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "importers/sql/items.hpp"

namespace satbo::sql {
namespace {

/// Whether an engine might have given a check that name.
bool looks_made_up(const std::string& name) {
  const std::string lower = to_lower(name);
  return lower.find("_check") != lower.npos || lower.find("_chk_") != lower.npos ||
         lower.starts_with("ck__") || lower.starts_with("constraint_");
}

class AlterationReader {
 public:
  AlterationReader(Cursor& cursor, Catalog& catalog, const TableName& table)
      : cursor_(cursor), catalog_(catalog), table_(table) {}

  Changes run() {
    if (!cursor_.phrase({"WITH", "CHECK"})) cursor_.phrase({"WITH", "NOCHECK"});
    // SQL Server has one verb for a whole list.
    const bool has_one_verb = cursor_.is_in(ScriptDialect::SqlServer);
    std::string verb;
    do {
      if ((verb.empty() || !has_one_verb) && cursor_.peek().kind == rules::TokenKind::Word && !at_option())
        verb = to_upper(cursor_.take().text);
      action(has_one_verb ? verb : std::exchange(verb, ""));
      cursor_.skip_item();
    } while (cursor_.accept(","));
    // As in the engines, so that one statement can replace a constraint whichever comes first.
    for (const Changes* later : {&columns_, &constraints_})
      drops_.insert(drops_.end(), later->begin(), later->end());
    return std::move(drops_);
  }

 private:
  bool at_option() const { return cursor_.at({"COLLATE", "CHARACTER", "CHARSET"}); }

  void action(const std::string& verb) {
    if (verb == "ADD") return add();
    if (verb == "DROP") return drop();
    if (verb == "RENAME") return rename();
    if (verb == "ALTER") return alter();
    if (verb == "MODIFY" || verb == "CHANGE") return redefine(verb == "CHANGE");
    if (verb == "CHECK" || verb == "NOCHECK") {
      cursor_.accept("CONSTRAINT");
      return enforce(cursor_.accept("ALL") ? "" : cursor_.name(), verb == "CHECK");
    }
    if (verb == "INHERIT" || (verb == "NO" && cursor_.accept("INHERIT")))
      return catalog_.set_parent(table_, cursor_.table_name(), verb == "INHERIT");
    if ((verb == "ATTACH" || verb == "DETACH") && cursor_.accept("PARTITION"))
      return attach(verb == "ATTACH");
    if (verb == "SET" && cursor_.accept("SCHEMA")) return move_to({cursor_.name(), ""});
    if (verb == "SET" && cursor_.phrase({"NOT", "NULL"})) return set_nullable("VALUE", false);
    if (verb == "CONVERT") cursor_.accept("TO");
    set_collation(verb == "CONVERT");
  }

  void on_column(const std::string& name, const std::function<void(ColumnDefinition&)>& change) {
    columns_.emplace_back([=](TableDefinition& table, bool) {
      if (ColumnDefinition* column = table.column_named(name)) change(*column);
    });
  }

  void set_nullable(const std::string& name, bool nullable) {
    on_column(name, [=, stem = table_.name](ColumnDefinition& column) {
      if (!nullable && column.nullable != false)
        column.not_null_name = fmt::format("{}_{}_not_null", stem, name);
      column.nullable = nullable;
    });
  }

  void add() {
    if (!cursor_.accept("COLUMN")) cursor_.accept("ATTRIBUTE");
    if (cursor_.phrase({"SYSTEM", "VERSIONING"})) return;
    if (!cursor_.at({"("})) return read_item(cursor_, catalog_, columns_, constraints_);
    std::ranges::move(read_items(cursor_, catalog_), std::back_inserter(columns_));
  }

  void drop() {
    if (cursor_.phrase({"NOT", "NULL"})) return set_nullable("VALUE", true);
    const bool is_mysql_index = is_mysql(cursor_.dialect()) && cursor_.at({"KEY", "INDEX", "PARTITION"});
    if (is_mysql_index || cursor_.at({"PRIMARY", "FOREIGN", "DEFAULT"}) ||
        is_any(cursor_.peek(1), {"FOR", "VERSIONING"}))
      return;
    if (cursor_.accept("CONSTRAINT") || cursor_.accept("CHECK")) {
      drops_columns_ = false;
    } else if (cursor_.accept("COLUMN") || cursor_.accept("ATTRIBUTE") ||
               !cursor_.is_in(ScriptDialect::SqlServer)) {
      drops_columns_ = true;
    }
    const bool may_be_absent = cursor_.phrase({"IF", "EXISTS"});
    drops_.emplace_back([name = cursor_.name(), may_be_absent, of_column = drops_columns_](
                            TableDefinition& table, bool in_parent) {
      if (of_column) {
        const ColumnDefinition* column = table.column_named(name);
        if (column != nullptr && !(in_parent && column->is_own)) table.drop_column(name);
        return;
      }
      if (table.drop_constraint(name, in_parent) || in_parent || !looks_made_up(name)) return;
      const bool may_be_meant = std::ranges::any_of(table.checks, [&](const CheckDefinition& check) {
        return check.name.empty() && (!may_be_absent || check.known_as.empty());
      });
      if (may_be_meant)
        table.incomplete =
            fmt::format("the script drops '{}', which may be one of the constraints without a name", name);
    });
  }

  /// An empty part stays as it is.
  void move_to(const TableName& place) {
    constraints_.emplace_back([place, dialect = cursor_.dialect()](TableDefinition& table, bool in_parent) {
      if (!in_parent) table.rename(place, dialect);
    });
  }

  void rename() {
    const bool mysql = is_mysql(cursor_.dialect());
    if (mysql && cursor_.at({"KEY", "INDEX"})) return;
    if (cursor_.accept("TO") || cursor_.accept("AS") || (mysql && !cursor_.at({"COLUMN"})))
      return move_to(cursor_.table_name());
    const bool of_constraint = cursor_.accept("CONSTRAINT");
    if (!cursor_.accept("COLUMN")) cursor_.accept("ATTRIBUTE");
    const std::string old_name = cursor_.name();
    cursor_.expect("TO");
    columns_.emplace_back([=, new_name = cursor_.name()](TableDefinition& table, bool) {
      of_constraint ? table.rename_constraint(old_name, new_name) : table.rename_column(old_name, new_name);
    });
  }

  /// An empty name stands for all.
  void enforce(const std::string& name, bool is_enforced) {
    constraints_.emplace_back([=](TableDefinition& table, bool) {
      for (CheckDefinition& check : table.checks) {
        if (name.empty() || equal_ignoring_case(check.known_as, name)) check.is_enforced = is_enforced;
        if (check.known_as.empty() && !is_enforced && looks_made_up(name) && !table.has_part(name))
          table.incomplete = fmt::format(
              "the script turns off '{}', which may be one of the constraints without a name", name);
      }
    });
  }

  void alter() {
    if (cursor_.accept("CONSTRAINT") || cursor_.accept("CHECK")) {
      const std::string name = cursor_.name();
      for (; !cursor_.at_end_of_item(); cursor_.skip_part()) {
        if (cursor_.phrase({"NOT", "ENFORCED"})) return enforce(name, false);
        if (cursor_.accept("ENFORCED")) return enforce(name, true);
      }
      return;
    }
    if (cursor_.is_in(ScriptDialect::SqlServer) && !is_any(cursor_.peek(2), {"ADD", "DROP"}))
      return redefine(false);
    if (!cursor_.accept("COLUMN")) cursor_.accept("ATTRIBUTE");
    const std::string name = cursor_.name();
    if (cursor_.phrase({"SET", "NOT", "NULL"})) return set_nullable(name, false);
    if (cursor_.phrase({"DROP", "NOT", "NULL"})) return set_nullable(name, true);
    if (cursor_.phrase({"DROP", "EXPRESSION"}))
      return on_column(name, [](ColumnDefinition& column) { column.formula.reset(); });
    if (cursor_.phrase({"SET", "EXPRESSION"})) {
      const ColumnDefinition changed = read_column_item(cursor_, catalog_, name).column;
      return on_column(name, [=](ColumnDefinition& column) { column.formula = changed.formula; });
    }
    if (!cursor_.accept("TYPE") && !cursor_.phrase({"SET", "DATA", "TYPE"})) return;
    const TypeName type = read_type_name(cursor_);
    std::string collation;
    read_collation(cursor_, collation);
    on_column(name, [=, defined = catalog_.type_named({type.schema, type.words})](ColumnDefinition& column) {
      column.type = type;
      column.defined_type = defined;
      column.collation = collation;
    });
  }

  /// All that the new definition doesn't repeat is lost, but for the checks.
  void redefine(bool renames) {
    cursor_.accept("COLUMN");
    cursor_.phrase({"IF", "EXISTS"});
    const std::string old_name = cursor_.name();
    ColumnItem item = read_column_item(cursor_, catalog_, renames ? cursor_.name() : old_name);
    columns_.emplace_back(
        [old_name, changed = item.column, dialect = cursor_.dialect()](TableDefinition& table, bool) {
          // To MariaDB, a check that is written on a column is part of it.
          std::erase_if(table.checks, [&](const CheckDefinition& check) {
            return dialect == ScriptDialect::MariaDB && equal_ignoring_case(check.column, old_name);
          });
          table.rename_column(old_name, changed.name);
          ColumnDefinition* column = table.column_named(changed.name);
          if (column == nullptr) return;
          const bool is_key = column->is_key;
          *column = changed;
          if (is_key) column->nullable = false;
          column->is_key = column->is_key || is_key;
          if (column->collation.empty()) column->collation = table.collation;
        });
    std::ranges::move(item.constraints, std::back_inserter(constraints_));
  }

  void attach(bool attaches) {
    const TableName partition = cursor_.table_name();
    catalog_.set_parent(partition, table_, attaches);
    catalog_.alter(partition, {[=](TableDefinition& table, bool) {
                     attaches ? void(table.unread.insert(kPartitionBounds))
                              : void(table.unread.erase(kPartitionBounds));
                   }},
                   false);
  }

  /// Among MySQL's options, which need no commas.
  void set_collation(bool converts) {
    std::string collation;
    while (is_mysql(cursor_.dialect()) && !cursor_.at_end_of_item()) {
      if (!read_collation(cursor_, collation)) cursor_.skip_part();
    }
    if (collation.empty()) return;
    columns_.emplace_back([=](TableDefinition& table, bool) {
      table.collation = collation;
      for (std::size_t i = 0; converts && i < table.columns.size(); ++i)
        table.columns[i].collation = collation;
    });
  }

  Cursor& cursor_;
  Catalog& catalog_;
  const TableName& table_;
  Changes drops_;
  Changes columns_;
  Changes constraints_;
  /// As against constraints; in SQL Server it holds for the rest of the list.
  bool drops_columns_ = false;
};

}  // namespace

Changes read_alterations(Cursor& cursor, Catalog& catalog, const TableName& table) {
  return AlterationReader(cursor, catalog, table).run();
}

}  // namespace satbo::sql
