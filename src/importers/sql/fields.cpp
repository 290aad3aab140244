#include "importers/sql/fields.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Type;

namespace {

/// MariaDB's JSON is text with this check.
bool only_spells_json(const CheckDefinition& check) {
  const Syntax& test = check.formula.syntax;
  return calls(test, {"JSON_VALID"}, 1, 1) && equal_ignoring_case(test.args[0].text, check.column);
}

void collect_holders(const Syntax& syntax, std::set<std::string>& holders) {
  if (syntax.is_call(".")) {
    const std::string name = attribute_name(syntax).text;
    holders.insert(to_lower(name.substr(0, name.rfind('.'))));
  }
  for (const Syntax& arg : syntax.args) collect_holders(arg, holders);
}

class FieldMaker {
 public:
  FieldMaker(const rules::Source& script, ScriptDialect dialect) : script_(script), made_{{dialect}} {}

  TableFields run(const TableDefinition& table) {
    Scope& scope = made_.scope;
    scope.collation = collation_named(is_mysql(scope.dialect) ? "" : table.collation, scope.dialect,
                                      Collation::Source::Default);
    for (const CheckDefinition& check : table.checks) {
      if (check.is_enforced && !(is_mysql(scope.dialect) && only_spells_json(check)))
        made_.constraints.push_back({check});
      collect_holders(check.formula.syntax, holders_);
    }
    for (const ColumnDefinition& column : table.columns) {
      if (column.formula) collect_holders(column.formula->syntax, holders_);
    }
    for (const ColumnDefinition& column : table.columns) add(column, 0);
    return std::move(made_);
  }

 private:
  void add(ColumnDefinition column, int depth) {
    constexpr int kDeepestType = 20;
    if (depth > kDeepestType || made_.scope.schema.size() >= rules::kMaxFields ||
        made_.constraints.size() > rules::kMaxRules)
      script_.fail(column.offset,
                   "over the limit of types inside one another, or of what they add to a table");
    const std::shared_ptr<const TypeDefinition> type = column.type.is_array ? nullptr : column.defined_type;
    if (!type) return add_plain(column);
    if (!type->body.incomplete.empty())
      script_.fail(column.offset, fmt::format("this type can't be read, as {}; use a dump of the schema",
                                              type->body.incomplete));
    if (type->kind == TypeDefinition::Kind::Domain && !type->body.columns.empty()) {
      for (CheckDefinition check : type->body.checks) {
        if (!check.name.empty()) check.name = column.name + "_" + check.name;
        check.column = column.name;
        made_.constraints.push_back({check, column.name});
      }
      const ColumnDefinition& base = type->body.columns[0];
      // SQL Server's is only a default.
      const bool is_overridden = made_.scope.dialect == ScriptDialect::SqlServer && column.nullable;
      if (base.nullable == false && !is_overridden) column.nullable = false;
      if (column.collation.empty()) column.collation = base.collation;
      column.type = base.type;
      column.defined_type = base.defined_type;
      return add(column, depth + 1);
    }
    if (type->kind == TypeDefinition::Kind::Composite && holders_.contains(to_lower(column.name))) {
      for (ColumnDefinition attribute : type->body.columns) {
        attribute.name = column.name + "." + attribute.name;
        add(attribute, depth + 1);
      }
      return;
    }
    column.type = {.words = type->kind == TypeDefinition::Kind::Enum ? "ENUM" : "RECORD",
                   .labels = type->labels};
    add_plain(column);
  }

  void add_plain(const ColumnDefinition& column) {
    Scope& scope = made_.scope;
    Scope::Column known{meaning_of(column.type, scope.dialect),
                        collation_named(column.collation, scope.dialect, Collation::Source::Column)};
    std::optional<TypeMeaning>& meaning = known.meaning;
    if (meaning && meaning->type == Type::Interval) meaning.reset();
    known.collation.like_ignores_trailing_spaces =
        scope.dialect == ScriptDialect::SqlServer && !column.type.words.starts_with('N');
    if (column.type.words == "CITEXT") known.collation.ignores_case = true;
    if (meaning && column.type.words == "ENUM") known.labels = column.type.labels;
    rules::Field field{.name = column.name,
                       .type = meaning ? meaning->type : Type::Text,
                       .scale = meaning ? meaning->scale : std::nullopt,
                       .nullable = column.nullable.value_or(true),
                       .allowed = {known.labels.begin(), known.labels.end()}};
    const Syntax name{Syntax::Kind::Name, column.name, {}, {}, column.offset};
    const auto demand = [&](const char* suffix, const Syntax& test) {
      made_.constraints.push_back({{column.name + suffix, column.name, column.offset, {test}}});
    };
    // Without a type there is no FIELD to say so.
    if (field.type == Type::Null && !field.nullable && !column.formula)
      demand("_not_null", {.text = "NOT", .args = {{.text = "IS NULL", .args = {name}}}});
    if (meaning && meaning->is_unsigned)
      demand("_unsigned", {.text = ">=", .args = {name, {Syntax::Kind::Number, "0"}}});
    if (column.formula) made_.formulas[scope.schema.size()] = *column.formula;
    scope.schema.push_back(std::move(field));
    scope.columns.push_back(std::move(known));
  }

  const rules::Source& script_;
  TableFields made_;
  /// The composite values whose attributes some expression selects, in small letters.
  std::set<std::string> holders_;
};

}  // namespace

TableFields fields_of_table(const rules::Source& script, const TableDefinition& table,
                            ScriptDialect dialect) {
  return FieldMaker(script, dialect).run(table);
}

}  // namespace satbo::sql
