#include "sql/import/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

class DefinitionReader {
 public:
  explicit DefinitionReader(rules::Tokens tokens) : tokens_(std::move(tokens)) {}

  Definitions run() {
    while (tokens_.peek().kind != TokenKind::End) {
      if (tokens_.accept("CREATE")) {
        create();
      } else if (phrase({"ALTER", "TABLE"}) || phrase({"ALTER", "FOREIGN", "TABLE"})) {
        phrase({"IF", "EXISTS"});
        tokens_.accept("ONLY");
        alter(table_named(table_name()));
      } else if (phrase({"ALTER", "DOMAIN"})) {
        alter(found_.types[to_upper(table_name().name)].domain);
      } else if (phrase({"ALTER", "TYPE"})) {
        TypeDefinition& type = found_.types[to_upper(table_name().name)];
        if (phrase({"ADD", "VALUE"}) || phrase({"RENAME", "VALUE"})) change_labels(type.labels);
      } else if (tokens_.accept("DO") && to_upper(tokens_.peek().text).find("CHECK") != std::string::npos) {
        fail("a CHECK inside a DO block can't be read; dump the schema, and read that");
      } else if (!phrase({"WITH", "CHECK"})) {
        skip_token();
      }
    }
    return std::move(found_);
  }

 private:
  [[noreturn]] void fail(std::string_view message) const {
    tokens_.source().fail(tokens_.peek().offset, message);
  }

  /// No constraint is ever passed over in silence.
  const Token& skip_token() {
    if (tokens_.peek().is("CHECK") && tokens_.peek(1).is("("))
      fail("this CHECK is in no statement that can be read");
    return tokens_.take();
  }

  bool phrase(std::initializer_list<std::string_view> words) {
    std::size_t ahead = 0;
    if (!std::ranges::all_of(words, [&](std::string_view word) { return tokens_.peek(ahead++).is(word); }))
      return false;
    while (ahead-- > 0) tokens_.take();
    return true;
  }

  std::string name() {
    const Token& token = tokens_.peek();
    if (token.kind == TokenKind::Symbol || token.kind == TokenKind::End || token.text.empty())
      tokens_.expected("a name");
    return tokens_.take().text;
  }

  TableName table_name() {
    TableName table{"", name()};
    while (tokens_.accept(".")) table = {table.name, name()};
    return table;
  }

  /// What stands between the next parenthesis and its partner, then End.
  std::vector<Token> parenthesised() {
    const rules::Offset start = tokens_.peek().offset;
    tokens_.expect("(");
    std::vector<Token> inside;
    for (std::size_t depth = 1; depth > 0;) {
      if (tokens_.peek().kind == TokenKind::End || tokens_.peek().is(";"))
        tokens_.source().fail(start, "this parenthesis is never closed");
      inside.push_back(skip_token());
      if (inside.back().is("(") || inside.back().is("[")) ++depth;
      if (inside.back().is(")") || inside.back().is("]")) --depth;
    }
    inside.back() = {TokenKind::End, "", inside.back().offset};
    return inside;
  }

  bool at_end_of_item() const {
    return tokens_.peek().kind == TokenKind::End ||
           is_any(tokens_.peek(), {",", ")", ";", "GO", "CREATE", "ALTER"});
  }

  void skip_part() {
    if (tokens_.peek().is("(")) {
      parenthesised();
    } else if (tokens_.accept("[")) {
      while (tokens_.peek().kind != TokenKind::End && !tokens_.accept("]")) skip_token();
    } else {
      skip_token();
    }
  }

  TableDefinition& table_named(const TableName& wanted) {
    constexpr std::size_t kMostTables = 10'000;
    for (TableDefinition& table : found_.tables) {
      const auto is_usual = [](const std::string& schema) { return schema.empty() || schema == "public"; };
      if (equal_ignoring_case(table.name.name, wanted.name) &&
          (equal_ignoring_case(table.name.schema, wanted.schema) ||
           (is_usual(table.name.schema) && is_usual(wanted.schema)))) {
        return table;
      }
    }
    if (found_.tables.size() == kMostTables) fail(fmt::format("over the limit of {} tables", kMostTables));
    return found_.tables.emplace_back(TableDefinition{wanted});
  }

  static ColumnDefinition* column_named(TableDefinition& table, const std::string& wanted) {
    const auto found = std::ranges::find_if(table.columns, [&](const ColumnDefinition& column) {
      return equal_ignoring_case(column.name, wanted);
    });
    return found == table.columns.end() ? nullptr : &*found;
  }

  void create() {
    while (is_any(tokens_.peek(), {"OR", "REPLACE", "GLOBAL", "LOCAL", "TEMP", "TEMPORARY", "UNLOGGED",
                                   "FOREIGN", "CONSTRAINT"}))
      tokens_.take();
    if (tokens_.accept("TABLE")) {
      create_table();
    } else if (tokens_.accept("DOMAIN")) {
      TableDefinition& domain = found_.types[to_upper(table_name().name)].domain = {};
      tokens_.accept("AS");
      add_column(domain, "VALUE");
    } else if (tokens_.accept("TYPE")) {
      TypeDefinition& type = found_.types[to_upper(table_name().name)] = {};
      if (!phrase({"AS", "ENUM"})) return;
      for (const Token& label : parenthesised()) {
        if (label.kind == TokenKind::Text) type.labels.push_back(label.text);
      }
    } else if (tokens_.accept("TRIGGER")) {
      const bool is_ours =
          tokens_.peek().text.starts_with("satbo_") || tokens_.peek(2).text.starts_with("satbo_");
      while (tokens_.peek().kind != TokenKind::End && !tokens_.accept("ON")) skip_token();
      if (!is_ours) table_named(table_name()).has_triggers = true;
    }
  }

  void change_labels(std::vector<std::string>& labels) {
    phrase({"IF", "NOT", "EXISTS"});
    const std::string label = name();
    std::erase(labels, label);
    labels.push_back(tokens_.accept("TO") ? name() : label);
  }

  void create_table() {
    const bool only_if_missing = phrase({"IF", "NOT", "EXISTS"});
    TableDefinition table{table_name()};
    if (tokens_.accept("(")) {
      do {
        if (!tokens_.peek().is(")")) add_item(table);
      } while (tokens_.accept(","));
      if (!tokens_.accept(")")) tokens_.expected("',' or ')'");
    } else {
      table.incomplete = "it takes its columns from another table or a query";
      while (!at_end_of_item()) tokens_.peek().is("(") ? skip_group() : skip_part();
    }
    if (tokens_.accept("INHERITS")) table.incomplete = "it inherits from another table";
    TableDefinition& known = table_named(table.name);
    if (!only_if_missing || known.columns.empty()) known = std::move(table);
  }

  /// Of a table that is refused anyway, so its CHECKs don't matter.
  void skip_group() {
    for (int depth = 0; tokens_.peek().kind != TokenKind::End;) {
      const Token& token = tokens_.take();
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 0) return;
    }
  }

  void add_item(TableDefinition& table) {
    if (tokens_.accept("LIKE")) table.incomplete = "it takes its columns from another table";
    const bool excludes = tokens_.peek().is("EXCLUDE") && is_any(tokens_.peek(1), {"USING", "("});
    if (excludes || is_any(tokens_.peek(), {"CONSTRAINT", "CHECK", "PRIMARY", "UNIQUE", "FOREIGN"})) {
      add_constraints(table, nullptr);
    } else {
      add_column(table, name());
    }
  }

  void add_column(TableDefinition& table, const std::string& column_name) {
    if (table.columns.size() == rules::kMaxFields)
      fail(fmt::format("over the limit of {} columns", rules::kMaxFields));
    ColumnDefinition column{column_name, read_type_name(tokens_)};
    column.nullable = !column.type.words.ends_with("SERIAL");
    add_constraints(table, &column);
    if (std::ranges::count(table.columns, column.name, &ColumnDefinition::name) == 0)
      table.columns.push_back(column);
  }

  void add_constraints(TableDefinition& table, ColumnDefinition* column) {
    for (std::string label; !at_end_of_item();) {
      const rules::Offset offset = tokens_.peek().offset;
      const std::string given = std::exchange(label, "");
      if (tokens_.accept("CONSTRAINT")) {
        label = name();
      } else if (tokens_.accept("CHECK")) {
        if (table.checks.size() == rules::kMaxRules)
          fail(fmt::format("over the limit of {} constraints", rules::kMaxRules));
        table.checks.push_back({given, column != nullptr ? column->name : "", offset, parenthesised()});
        if (phrase({"NOT", "ENFORCED"})) table.checks.pop_back();
      } else if (column != nullptr && (phrase({"NOT", "NULL"}) || phrase({"PRIMARY", "KEY"}))) {
        column->nullable = false;
      } else if (column != nullptr && tokens_.accept("COLLATE")) {
        column->collation = table_name().name;
      } else if (phrase({"PRIMARY", "KEY"})) {
        while (!at_end_of_item() && !tokens_.peek().is("(")) skip_token();
        for (const Token& key : tokens_.peek().is("(") ? parenthesised() : std::vector<Token>()) {
          if (ColumnDefinition* keyed = column_named(table, key.text)) keyed->nullable = false;
        }
      } else {
        skip_part();
      }
    }
  }

  void alter(TableDefinition& table) {
    do {
      if (!phrase({"WITH", "CHECK"})) phrase({"WITH", "NOCHECK"});
      if (tokens_.accept("ADD")) {
        tokens_.accept("COLUMN");
        phrase({"IF", "NOT", "EXISTS"});
        add_item(table);
      } else if (phrase({"DROP", "CONSTRAINT"})) {
        drop_constraint(table);
      } else if (tokens_.accept("ALTER")) {
        tokens_.accept("COLUMN");
        if (ColumnDefinition* column = column_named(table, name())) alter_column(*column);
      } else if (is_any(tokens_.peek(), {"DROP", "RENAME", "INHERIT"})) {
        table.incomplete = "the script renames or drops part of it";
      }
      while (!at_end_of_item()) skip_part();
    } while (tokens_.accept(","));
  }

  /// A constraint without a name gets one from the server, which can only be guessed at.
  void drop_constraint(TableDefinition& table) {
    phrase({"IF", "EXISTS"});
    const std::string dropped = name();
    const std::size_t count = std::erase_if(
        table.checks, [&](const CheckDefinition& check) { return equal_ignoring_case(check.name, dropped); });
    if (count == 0 && dropped.find("_check") != dropped.npos &&
        std::ranges::count(table.checks, "", &CheckDefinition::name) > 0) {
      table.incomplete =
          fmt::format("the script drops '{}', which may be one of the constraints without a name", dropped);
    }
  }

  void alter_column(ColumnDefinition& column) {
    if (phrase({"SET", "NOT", "NULL"})) column.nullable = false;
    if (phrase({"DROP", "NOT", "NULL"})) column.nullable = true;
    if (tokens_.accept("TYPE") || phrase({"SET", "DATA", "TYPE"})) column.type = read_type_name(tokens_);
  }

  rules::Tokens tokens_;
  Definitions found_;
};

}  // namespace

Definitions read_definitions(rules::Tokens tokens) {
  return DefinitionReader(std::move(tokens)).run();
}

}  // namespace satbo::sql
