#include "importers/sql/statements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/sql/items.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

class StatementReader {
 public:
  StatementReader(Cursor& cursor, Catalog& catalog) : cursor_(cursor), catalog_(catalog) {}

  bool run() {
    if (cursor_.accept("CREATE")) {
      create();
    } else if (cursor_.accept("ALTER")) {
      alter();
    } else if (cursor_.accept("DROP")) {
      drop();
    } else if (cursor_.phrase({"RENAME", "TABLE"})) {
      do {
        const TableName old_name = cursor_.table_name();
        cursor_.expect("TO");
        rename(old_name, cursor_.table_name());
      } while (cursor_.accept(","));
    } else if (cursor_.accept("sp_rename")) {
      rename_by_procedure();
    } else if (is_mysql(cursor_.dialect()) && cursor_.accept("USE")) {
      catalog_.search_path = {cursor_.name()};
    } else if (cursor_.phrase({"SET", "search_path"}) || cursor_.phrase({"SET", "LOCAL", "search_path"})) {
      set_search_path();
    } else {
      return false;
    }
    return true;
  }

 private:
  using Kind = TypeDefinition::Kind;

  void create() {
    while (cursor_.at({"OR", "REPLACE", "GLOBAL", "LOCAL", "TEMP", "TEMPORARY", "UNLOGGED", "FOREIGN"}))
      cursor_.take();
    if (cursor_.accept("TABLE")) return create_table();
    if (cursor_.accept("DOMAIN") || cursor_.accept("TYPE")) return create_type();
    if (!cursor_.accept("SCHEMA") && !cursor_.accept("DATABASE")) return;
    cursor_.phrase({"IF", "NOT", "EXISTS"});
    cursor_.accept("AUTHORIZATION");
    const std::string schema = read_database_options();
    // What follows without a semicolon is made inside it.
    if (!cursor_.phrase({"CREATE", "TABLE"})) return;
    catalog_.search_path.insert(catalog_.search_path.begin(), schema);
    do {
      create_table();
    } while (cursor_.phrase({"CREATE", "TABLE"}));
    catalog_.search_path.erase(catalog_.search_path.begin());
  }

  /// Passes over the rest of a statement, but for a collation.
  std::string collation_in_options() {
    std::string collation;
    while (!cursor_.at_end_of_statement()) {
      if (!read_collation(cursor_, collation)) cursor_.skip_part();
    }
    return collation;
  }

  std::string read_database_options() {
    const bool is_current = cursor_.at({"CHARACTER", "CHARSET", "COLLATE", "DEFAULT"});
    std::string name = is_current ? catalog_.placed({}).schema : cursor_.name();
    const std::string collation = collation_in_options();
    if (!collation.empty() && catalog_.certainty != Certainty::Never)
      catalog_.collations[is_mysql(cursor_.dialect()) ? to_lower(name) : ""] = collation;
    return name;
  }

  void create_table() {
    constexpr std::size_t kMostTables = 10'000;
    if (catalog_.tables().size() >= kMostTables)
      cursor_.fail(fmt::format("over the limit of {} tables", kMostTables));
    const bool only_if_missing = cursor_.phrase({"IF", "NOT", "EXISTS"});
    TableDefinition table{catalog_.placed(cursor_.table_name())};
    std::vector<TableName> parents;
    if (cursor_.phrase({"PARTITION", "OF"})) {
      parents.push_back(cursor_.table_name());
      table.unread.insert(kPartitionBounds);
    }
    Changes items;
    if (cursor_.at({"("}) && !cursor_.peek(1).is("SELECT")) items = read_items(cursor_, catalog_);
    if (cursor_.at({"LIKE"})) read_item(cursor_, catalog_, items, items);
    if (cursor_.phrase({"INHERITS", "("})) {
      do {
        parents.push_back(cursor_.table_name());
      } while (cursor_.accept(","));
      cursor_.expect(")");
    }
    if (items.empty() && parents.empty()) table.incomplete = "it takes its columns from a type or a query";
    while (!table.incomplete.empty() && !cursor_.at_end_of_statement()) cursor_.take();
    table.collation = collation_in_options();
    if (table.collation.empty())
      table.collation = catalog_.collations[is_mysql(cursor_.dialect()) ? to_lower(table.name.schema) : ""];
    for (const TableName& name : parents) {
      const TableDefinition* parent = catalog_.table_named(name);
      if (parent != nullptr) table.inherit(*parent);
      if (parent == nullptr || !parent->is_created)
        table.incomplete = fmt::format("it inherits from {}, which isn't there", full_name(name));
    }
    for (const Change& item : items) item(table, false);
    catalog_.create(std::move(table), parents, only_if_missing);
  }

  void create_type() {
    TypeDefinition type{.body = {catalog_.placed(cursor_.table_name())}};
    Changes parts;
    if (cursor_.phrase({"AS", "ENUM"})) {
      type.kind = Kind::Enum;
      for (const Token& label : cursor_.parenthesised()) {
        if (label.kind == TokenKind::Text) type.labels.push_back(label.text);
      }
    } else if (cursor_.phrase({"AS", "TABLE"})) {
      read_items(cursor_, catalog_);
    } else if (cursor_.accept("AS"); cursor_.at({"("})) {
      // A base type's parentheses hold settings, which do no harm as attributes.
      type.kind = Kind::Composite;
      parts = read_items(cursor_, catalog_);
    } else if (!cursor_.at({"RANGE"}) && !cursor_.at_end_of_statement()) {
      cursor_.accept("FROM");
      type.kind = Kind::Domain;
      ColumnItem item = read_column_item(cursor_, catalog_, "VALUE");
      type.body.add_column(item.column);
      parts = std::move(item.constraints);
    }
    for (const Change& part : parts) part(type.body, false);
    catalog_.create(std::move(type));
  }

  void alter() {
    while (cursor_.at({"FOREIGN", "ONLINE", "IGNORE"})) cursor_.take();
    if (cursor_.accept("TABLE")) {
      cursor_.phrase({"IF", "EXISTS"});
      const bool with_heirs = !cursor_.accept("ONLY");
      const TableName name = cursor_.table_name();
      cursor_.accept("*");
      catalog_.alter(name, read_alterations(cursor_, catalog_, name), with_heirs);
    } else if (cursor_.accept("DOMAIN") || cursor_.accept("TYPE")) {
      alter_type(cursor_.table_name());
    } else if (cursor_.at({"SCHEMA"}) && is_any(cursor_.peek(2), {"RENAME", "TRANSFER"})) {
      cursor_.take();
      const std::string schema = cursor_.name();
      if (cursor_.phrase({"RENAME", "TO"})) return catalog_.rename_schema(schema, cursor_.name());
      cursor_.take();
      if (cursor_.phrase({"OBJECT", "::"}) || !cursor_.peek(1).is("::"))
        rename(cursor_.table_name(), {schema, ""});
    } else if (cursor_.accept("DATABASE") || cursor_.accept("SCHEMA")) {
      read_database_options();
    }
  }

  std::string label() {
    if (cursor_.peek().kind != TokenKind::Text) cursor_.expected("a label in quotes");
    return cursor_.take().text;
  }

  void alter_type(const TableName& name) {
    if (cursor_.phrase({"RENAME", "VALUE"})) {
      const std::string old_label = label();
      cursor_.expect("TO");
      return catalog_.rename_label(name, old_label, label());
    }
    if (!cursor_.phrase({"ADD", "VALUE"})) {
      const Changes changes = read_alterations(cursor_, catalog_, name);
      return catalog_.alter_type(name, [&](TypeDefinition& type) {
        for (const Change& change : changes) change(type.body, false);
      });
    }
    cursor_.phrase({"IF", "NOT", "EXISTS"});
    const std::string added = label();
    const bool after = cursor_.accept("AFTER");
    const std::optional<std::string> neighbour =
        after || cursor_.accept("BEFORE") ? std::optional(label()) : std::nullopt;
    catalog_.alter_type(name, [&](TypeDefinition& type) {
      auto place =
          std::ranges::find_if(type.labels, [&](const std::string& each) { return each == neighbour; });
      if (after && place != type.labels.end()) ++place;
      if (std::ranges::count(type.labels, added) == 0) type.labels.insert(place, added);
    });
  }

  void drop() {
    const bool is_temporary = cursor_.accept("TEMPORARY");
    cursor_.accept("FOREIGN");
    const Token& kind = cursor_.take();
    cursor_.phrase({"IF", "EXISTS"});
    const bool of_schema = kind.is("SCHEMA") || (kind.is("DATABASE") && is_mysql(cursor_.dialect()));
    if (is_temporary || (!of_schema && !is_any(kind, {"TABLE", "TYPE", "DOMAIN"}))) return;
    do {
      const TableName name = cursor_.table_name();
      if (of_schema) {
        catalog_.rename_schema(name.name, "");
      } else {
        kind.is("TABLE") ? catalog_.drop(name) : catalog_.drop_type(name);
      }
    } while (cursor_.accept(","));
  }

  void rename(const TableName& old_name, const TableName& place) {
    if (catalog_.table_named(old_name) == nullptr) return;
    catalog_.alter(old_name, {[&](TableDefinition& table, bool) { table.rename(place, cursor_.dialect()); }},
                   false);
  }

  /// sp_rename 'dbo.pay.amount', 'sum', 'COLUMN'
  void rename_by_procedure() {
    std::vector<std::string> texts;
    for (; !cursor_.at_end_of_statement(); cursor_.take()) {
      const Token& token = cursor_.peek();
      if (token.kind != TokenKind::Symbol && !token.text.starts_with('@')) texts.push_back(token.text);
    }
    if (texts.size() < 2) return catalog_.doubt_tables_in("", "the script renames something by a variable");
    const std::string kind = texts.size() > 2 ? to_upper(texts[2]) : "";
    std::vector<std::string> path = parts_of_name(texts[0]);
    const std::string last = path.back();
    path.insert(path.begin(), 2, "");
    const TableName whole{path.rbegin()[1], last};
    const TableName above{path.rbegin()[2], path.rbegin()[1]};
    if (kind != "COLUMN" && kind != "OBJECT" && !kind.empty()) return;
    if (kind != "COLUMN" && catalog_.table_named(whole) != nullptr) return rename(whole, {"", texts[1]});
    if (kind != "OBJECT" && catalog_.table_named(above) != nullptr)
      return catalog_.alter(
          above, {[&](TableDefinition& table, bool) { table.rename_column(last, texts[1]); }}, false);
    for (const TableDefinition& table : catalog_.tables()) {
      if (table.has_part(last))
        catalog_.alter(table.name,
                       {[&](TableDefinition& each, bool) { each.rename_constraint(last, texts[1]); }}, false);
    }
  }

  void set_search_path() {
    std::vector<std::string> path;
    for (cursor_.take(); !cursor_.at_end_of_statement(); cursor_.take()) {
      const std::string& schema = cursor_.peek().text;
      if (!cursor_.at({",", "DEFAULT", "pg_catalog"}) && schema != "$user" && !schema.empty())
        path.push_back(schema);
    }
    if (catalog_.certainty != Certainty::Never) catalog_.search_path = path;
  }

  Cursor& cursor_;
  Catalog& catalog_;
};

}  // namespace

bool read_definition(Cursor& cursor, Catalog& catalog) {
  return StatementReader(cursor, catalog).run();
}

}  // namespace satbo::sql
