#include "importers/sql/items.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

Formula formula_of(const Cursor& cursor, const std::vector<Token>& tokens) {
  try {
    rules::Tokens expression(cursor.source(), tokens);
    return {parse_syntax(expression, cursor.dialect())};
  } catch (const Untranslatable& fault) {
    Formula formula{{.offset = tokens[0].offset}, fault};
    for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
      const bool is_word = tokens[i].kind == TokenKind::Word || tokens[i].kind == TokenKind::QuotedName;
      if (is_word && !tokens[i + 1].is("("))
        formula.syntax.args.push_back({Syntax::Kind::Name, tokens[i].text});
    }
    return formula;
  }
}

/// SQL Server's needs no parentheses.
Formula read_generation(Cursor& cursor) {
  if (!cursor.is_in(ScriptDialect::SqlServer)) return formula_of(cursor, cursor.parenthesised());
  std::vector<Token> tokens;
  const auto at_constraint = [&] {
    return cursor.at({"PERSISTED", "CONSTRAINT", "CHECK", "UNIQUE", "PRIMARY"});
  };
  for (int depth = 0; !cursor.at_end() && (depth > 0 || (!cursor.at_end_of_item() && !at_constraint()));) {
    depth += cursor.at({"(", "CASE"}) ? 1 : cursor.at({")", "END"}) ? -1 : 0;
    tokens.push_back(cursor.take());
  }
  tokens.push_back({TokenKind::End, "", cursor.peek().offset});
  Formula formula = formula_of(cursor, tokens);
  formula.is_eager = cursor.at({"PERSISTED"});
  return formula;
}

struct Modifiers {
  bool is_enforced = true;
  bool is_inheritable = true;
};

Modifiers read_modifiers(Cursor& cursor) {
  for (Modifiers modifiers;;) {
    if (cursor.phrase({"NOT", "ENFORCED"})) {
      modifiers.is_enforced = false;
    } else if (cursor.phrase({"NO", "INHERIT"})) {
      modifiers.is_inheritable = false;
    } else if (!cursor.phrase({"NOT", "VALID"}) && !cursor.phrase({"NOT", "DEFERRABLE"}) &&
               !cursor.accept("ENFORCED") && !cursor.phrase({"INITIALLY", "IMMEDIATE"})) {
      return modifiers;
    }
  }
}

Change read_check(Cursor& cursor, Catalog& catalog, const std::string& name, const std::string& column,
                  rules::Offset offset) {
  cursor.phrase({"NOT", "FOR", "REPLICATION"});
  CheckDefinition check{name, column, offset, formula_of(cursor, cursor.parenthesised())};
  const Modifiers modifiers = read_modifiers(cursor);
  check.is_enforced = modifiers.is_enforced;
  check.is_inheritable = modifiers.is_inheritable;
  // The heirs know it by the name that it got in their parent.
  return [check, &catalog, &script = cursor.source(), dialect = cursor.dialect()](TableDefinition& table,
                                                                                  bool in_parent) mutable {
    if (table.checks.size() >= rules::kMaxRules)
      script.fail(check.offset, fmt::format("over the limit of {} constraints", rules::kMaxRules));
    check.is_own = !in_parent;
    if (in_parent && !check.is_inheritable) return;
    table.add_check(check, dialect, [&](const std::string& made_up) {
      return dialect == ScriptDialect::PostgreSQL && catalog.has_check(table.name.schema, made_up);
    });
  };
}

Change not_null(const std::string& column, const std::string& name, bool is_inheritable) {
  return [=](TableDefinition& table, bool in_parent) {
    ColumnDefinition* found = table.column_named(column);
    if (found == nullptr || (in_parent && !is_inheritable) || found->nullable == false) return;
    found->nullable = false;
    found->not_null_name = name.empty() ? fmt::format("{}_{}_not_null", table.name.name, column) : name;
    found->is_not_null_inheritable = is_inheritable;
  };
}

void read_primary_key(Cursor& cursor, Changes& changes) {
  while (!cursor.at_end_of_item() && !cursor.at({"("})) cursor.skip_part();
  bool starts_key = true;
  for (const Token& token : cursor.at({"("}) ? cursor.parenthesised() : std::vector<Token>()) {
    if (!std::exchange(starts_key, token.is(","))) continue;
    changes.push_back(not_null(token.text, "", true));
    changes.emplace_back([name = token.text](TableDefinition& table, bool) {
      if (ColumnDefinition* column = table.column_named(name)) column->is_key = true;
    });
  }
}

/// Takes what only a column can have, and tells whether there was any.
bool read_property(Cursor& cursor, ColumnDefinition& column, const std::string& label) {
  if (cursor.phrase({"NOT", "NULL"})) {
    column.nullable = false;
    column.not_null_name = label;
    column.is_not_null_inheritable = read_modifiers(cursor).is_inheritable;
  } else if (cursor.phrase({"PRIMARY", "KEY"}) || cursor.accept("IDENTITY") ||
             cursor.accept("AUTO_INCREMENT")) {
    column.nullable = false;
    column.is_key = true;
  } else if (cursor.accept("NULL")) {
    column.nullable = column.nullable.value_or(true);
  } else if (cursor.at({"AS"}) &&
             !is_any(cursor.peek(1), {"IDENTITY", "ROW", "TRANSACTION_ID", "SEQUENCE_NUMBER"})) {
    cursor.take();
    column.formula = read_generation(cursor);
  } else if (is_mysql(cursor.dialect()) && cursor.accept("BINARY")) {
    column.collation = "_bin";
  } else {
    return cursor.phrase({"DEFAULT", "NULL"}) || read_collation(cursor, column.collation);
  }
  return true;
}

void read_constraints(Cursor& cursor, Catalog& catalog, ColumnDefinition* column, Changes& changes) {
  for (std::string next_label; !cursor.at_end_of_item();) {
    const rules::Offset offset = cursor.peek().offset;
    const std::string label = std::exchange(next_label, "");
    if (cursor.accept("CONSTRAINT")) {
      cursor.phrase({"IF", "NOT", "EXISTS"});
      if (!cursor.at({"CHECK", "PRIMARY", "UNIQUE", "FOREIGN"})) next_label = cursor.name();
    } else if (cursor.accept("CHECK")) {
      changes.push_back(read_check(cursor, catalog, label, column != nullptr ? column->name : "", offset));
    } else if (column == nullptr && cursor.phrase({"NOT", "NULL"})) {
      const std::string name = cursor.name();
      changes.push_back(not_null(name, label, read_modifiers(cursor).is_inheritable));
    } else {
      if (!label.empty())
        changes.emplace_back(
            [label](TableDefinition& table, bool) { table.other_constraints.insert(to_lower(label)); });
      if (column == nullptr && cursor.phrase({"PRIMARY", "KEY"})) {
        read_primary_key(cursor, changes);
      } else if (column == nullptr || !read_property(cursor, *column, label)) {
        cursor.skip_part();
      }
    }
  }
}

bool at_constraint_or_index(const Cursor& cursor) {
  if (cursor.at({"CONSTRAINT", "CHECK", "PRIMARY", "UNIQUE", "FOREIGN", "NOT", "DEFAULT"})) return true;
  if (cursor.at({"EXCLUDE"})) return is_any(cursor.peek(1), {"USING", "("});
  if (cursor.at({"PERIOD"})) return cursor.peek(1).is("FOR");
  if (is_mysql(cursor.dialect())) return cursor.at({"KEY", "INDEX", "FULLTEXT", "SPATIAL", "PARTITION"});
  return cursor.is_in(ScriptDialect::SqlServer) && cursor.at({"INDEX"});
}

Change read_like(Cursor& cursor, Catalog& catalog) {
  const TableDefinition* model = catalog.table_named(cursor.table_name());
  bool with_checks = is_mysql(cursor.dialect());
  bool with_formulas = with_checks;
  while (cursor.at({"INCLUDING", "EXCLUDING"})) {
    const bool includes = cursor.take().is("INCLUDING");
    const Token& what = cursor.take();
    if (is_any(what, {"ALL", "CONSTRAINTS"})) with_checks = includes;
    if (is_any(what, {"ALL", "GENERATED"})) with_formulas = includes;
  }
  return copy_of(model, with_checks, with_formulas, cursor.dialect());
}

}  // namespace

bool read_collation(Cursor& cursor, std::string& collation) {
  const bool of_set =
      cursor.phrase({"CHARACTER", "SET"}) || (is_mysql(cursor.dialect()) && cursor.accept("CHARSET"));
  if (!of_set && !cursor.accept("COLLATE")) return false;
  cursor.accept("=");
  const std::string name = cursor.table_name().name;
  // The name of a character set stands for its default collation.
  if (!of_set || collation.empty()) collation = name;
  return true;
}

Change copy_of(const TableDefinition* model, bool with_checks, bool with_formulas, ScriptDialect dialect) {
  const TableDefinition original =
      model != nullptr ? *model
                       : TableDefinition{.incomplete = "it takes its columns from a table that isn't there"};
  return [=](TableDefinition& table, bool) {
    if (!original.incomplete.empty()) table.incomplete = original.incomplete;
    if (is_mysql(dialect)) table.collation = original.collation;
    for (ColumnDefinition column : original.columns) {
      column.is_own = true;
      if (!with_formulas) column.formula.reset();
      table.add_column(std::move(column));
    }
    for (CheckDefinition check : with_checks ? original.checks : std::vector<CheckDefinition>()) {
      check.is_own = true;
      // A name must be unique in a MySQL database, so the copy gets a new one.
      if (dialect == ScriptDialect::MySQL) check.name = check.known_as = "";
      table.add_check(check, dialect);
    }
  };
}

ColumnItem read_column_item(Cursor& cursor, Catalog& catalog, const std::string& name) {
  ColumnItem item{{.name = name, .offset = cursor.peek().offset}};
  ColumnDefinition& column = item.column;
  column.type = read_type_name(cursor);
  column.defined_type = catalog.type_named({column.type.schema, column.type.words});
  if (column.type.words.ends_with("SERIAL")) column.nullable = false;
  read_constraints(cursor, catalog, &column, item.constraints);
  return item;
}

void read_item(Cursor& cursor, Catalog& catalog, Changes& columns, Changes& constraints) {
  const bool only_if_missing = cursor.phrase({"IF", "NOT", "EXISTS"});
  if (cursor.accept("LIKE")) return columns.push_back(read_like(cursor, catalog));
  if (at_constraint_or_index(cursor)) return read_constraints(cursor, catalog, nullptr, constraints);
  ColumnItem item = read_column_item(cursor, catalog, cursor.name());
  // IF NOT EXISTS passes over the column's constraints too.
  const auto was_there = std::make_shared<bool>(false);
  columns.emplace_back([column = item.column, only_if_missing, was_there, &script = cursor.source()](
                           TableDefinition& table, bool in_parent) mutable {
    if (table.columns.size() >= rules::kMaxFields)
      script.fail(column.offset, fmt::format("over the limit of {} columns", rules::kMaxFields));
    const auto known = std::ranges::find(table.columns, column.name, &ColumnDefinition::name);
    if (!in_parent) *was_there = known != table.columns.end() && only_if_missing;
    column.is_own = !in_parent;
    if (!*was_there) table.add_column(column);
  });
  constraints.emplace_back(
      [own = std::move(item.constraints), was_there](TableDefinition& table, bool in_parent) {
        for (std::size_t i = 0; i < own.size() && !*was_there; ++i) own[i](table, in_parent);
      });
}

Changes read_items(Cursor& cursor, Catalog& catalog) {
  Changes columns;
  Changes constraints;
  cursor.expect("(");
  do {
    if (!cursor.at({")"})) read_item(cursor, catalog, columns, constraints);
  } while (cursor.accept(","));
  if (!cursor.accept(")")) cursor.expected("',' or ')'");
  columns.insert(columns.end(), constraints.begin(), constraints.end());
  return columns;
}

}  // namespace satbo::sql
