#include "importers/sql/rule_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "importers/sql/fields.hpp"
#include "rules/binder.hpp"
#include "rules/limits.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

bool may_be_null(const Expr& expr, const rules::Schema& schema) {
  const auto is_open = [&](const Expr& arg) { return may_be_null(arg, schema); };
  if (expr->op == Op::Field) return schema[expr->field].nullable;
  if (expr->op == Op::Coalesce) return std::ranges::all_of(expr->args, is_open);
  const bool divides =
      (expr->op == Op::Divide || expr->op == Op::Remainder) && expr->args[1]->op != Op::Literal;
  return expr->type == Type::Null || divides || std::ranges::any_of(expr->args, is_open);
}

/// A generated column with no type has that of its value. In SQLite, one with a type rounds nothing.
void settle_type(Scope& scope, std::size_t place, const Operand& value) {
  rules::Field& field = scope.schema[place];
  Scope::Column& column = scope.columns[place];
  const bool sqlite = scope.dialect == ScriptDialect::SQLite;
  if (field.type != Type::Null && !sqlite) return;
  TypeMeaning meaning = column.meaning.value_or(TypeMeaning());
  if (field.type == Type::Null) {
    meaning = {.type = value.type(), .is_money = value.is_money};
    column.is_integer = value.is_integer;
    if (!sqlite) column.collation = value.collation;
  } else if (meaning.storage == TypeMeaning::Storage::Integer) {
    meaning.storage = TypeMeaning::Storage::EitherByValue;
  }
  meaning.scale = meaning.type == Type::Number && value.grain ? value.grain->scale() : std::nullopt;
  if (meaning.scale > rules::kMaxScale) meaning.scale.reset();
  column.meaning = meaning;
  field.type = meaning.type;
  field.scale = meaning.scale;
}

class RuleWriter {
 public:
  RuleWriter(const rules::Source& script, const TableDefinition& table, TableFields fields,
             const Notices& notices)
      : script_(script),
        table_(table),
        scope_(std::move(fields.scope)),
        constraints_(std::move(fields.constraints)),
        formulas_(std::move(fields.formulas)),
        notices_(notices) {}

  WrittenRules run(bool skip_untranslatable) {
    WrittenRules written;
    std::string demands;
    for (const auto& [field, formula] : formulas_) demands += derive(field, formula);
    std::string statements;
    std::vector<rules::Offset> starts;
    for (const Constraint& constraint : constraints_) {
      starts.push_back(statements.size());
      const std::string name = rule_name(constraint.check);
      try {
        statements += statement(constraint, name);
      } catch (const Untranslatable& fault) {
        const std::string message =
            fmt::format("constraint '{}' can't become a rule: {}", name, fault.reason);
        if (!skip_untranslatable)
          script_.fail(fault.offset,
                       message + ". To leave it out, run satbo convert with --skip-untranslatable");
        notices_.warn(script_.point_at(fault.offset, "warning: left out, as " + message));
        statements += "-- Left out, as " + printable(message) + "\n";
        written.is_whole = false;
      }
    }
    statements += demands;
    for (const auto& [caveat, names] : caveats_) {
      const std::string more = names.size() == 1 ? "" : fmt::format(" (like {} more)", names.size() - 1);
      notices_.warn(fmt::format("{}: {}{} {}", script_.name, names[0], more, caveat));
    }
    std::string text =
        fmt::format("-- The columns and CHECK constraints of {}.\n", printable(full_name(table_.name)));
    for (std::size_t i = 0; i < scope_.schema.size(); ++i) {
      if (scope_.schema[i].type != Type::Null)
        text += (derived_.contains(i) ? derived_[i] : print(scope_.schema[i])) + "\n";
    }
    if (!statements.empty()) text += "\n";
    written.source = {script_.name + " (as rules)", text + statements, script_.name};
    for (std::size_t i = 0; i < starts.size(); ++i)
      written.source.origin_lines[text.size() + starts[i]] = script_.line_of(constraints_[i].check.offset);
    return written;
  }

 private:
  std::string rule_name(const CheckDefinition& check) {
    const std::string usual = table_.name.name + (check.column.empty() ? "" : "_" + check.column) + "_check";
    const std::string stem = check.name.empty() ? usual : check.name;
    std::string name = stem;
    for (int& copies = copies_[to_lower(stem)]; !names_.insert(to_lower(name)).second;)
      name = stem + std::to_string(++copies);
    return name;
  }

  /// Reading it back proves that it is in the rule language, and types it as any other.
  Expr reread(const std::function<Expr()>& translate, rules::Offset offset) const {
    try {
      return bind_condition(print(translate()), scope_.schema);
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      const std::size_t start = message.starts_with("condition:") ? message.find(' ') + 1 : 0;
      throw Untranslatable{offset, std::string(message.substr(start, message.find('\n') - start))};
    }
  }

  /// Makes a generated column a derived field, and returns the rules for what only a plain FIELD can declare.
  /// If it can't, the log's column stands, which no sender fills in.
  std::string derive(std::size_t place, const Formula& formula) {
    rules::Field& field = scope_.schema[place];
    Interpreter interpreter(scope_, "");
    Operand value;
    Expr computable;
    try {
      if (formula.fault) throw Untranslatable(*formula.fault);
      if (!scope_.columns[place].meaning)
        throw Untranslatable{formula.syntax.offset, "rules have no values of its type"};
      reread([&] { return rules::missing((value = interpreter.value(formula.syntax, field.type)).expr); },
             formula.syntax.offset);
      computable = reread([&] { return interpreter.without_error(); }, formula.syntax.offset);
      if (value.type() == Type::Null || value.type() == Type::Interval || value.type() == Type::Months)
        throw Untranslatable{formula.syntax.offset, "no field has its type"};
    } catch (const Untranslatable& fault) {
      field.origin = rules::Origin::System;
      notices_.warn(fmt::format("{}: generated column '{}' is taken from the log, as {}", script_.name,
                                field.name, fault.reason));
      return "";
    }
    for (const std::string& caveat : interpreter.caveats())
      caveats_[caveat].push_back("column '" + field.name + "'");
    settle_type(scope_, place, value);
    derived_[place] =
        fmt::format("{} AS {}", print(rules::Field{field.name, field.type, field.scale}), print(value.expr));
    std::string rules;
    const auto demand = [&](const char* suffix, const Expr& body) {
      if (!is_constant(body, true))
        rules += print(rules::Rule{rule_name({field.name + suffix}), rules::truth(true), body}) + "\n";
    };
    const Expr subject = field_ref(scope_.schema, place);
    if (formula.is_eager) demand("_computable", computable);
    if (!field.nullable && may_be_null(value.expr, scope_.schema))
      demand("_not_null", rules::present(subject));
    if (!field.allowed.empty()) demand("_known", one_of(subject, field.allowed));
    return rules;
  }

  std::string statement(const Constraint& constraint, const std::string& name) {
    const CheckDefinition& check = constraint.check;
    if (check.formula.fault) throw Untranslatable(*check.formula.fault);
    Interpreter interpreter(scope_, constraint.subject);
    const Expr body = reread([&] { return interpreter.constraint(check.formula.syntax); }, check.offset);
    for (const std::string& caveat : interpreter.caveats())
      caveats_[caveat].push_back("constraint '" + name + "'");
    if (check.name.ends_with(kDeclaredValues) && declare_values(body)) return "";
    const bool is_conditional = body->op == Op::Case && body->args.size() == 3 &&
                                body->args[2]->op == Op::Literal &&
                                body->args[2]->value != rules::Value(false);
    return print(is_conditional ? rules::Rule{name, body->args[0], body->args[1]}
                                : rules::Rule{name, rules::truth(true), body}) +
           "\n";
  }

  /// Turns the constraint that an export made of `FIELD ... IN` back into that.
  bool declare_values(const Expr& list) {
    if ((list->op != Op::In && list->op != Op::Equal) || list->negated || list->args[0]->op != Op::Field)
      return false;
    rules::Field& field = scope_.schema[list->args[0]->field];
    std::vector<rules::Value> values;
    for (std::size_t i = 1; i < list->args.size(); ++i) {
      if (is_null(values.emplace_back(list->args[i]->value)) || !field.can_carry(values.back())) return false;
    }
    if (field.type != Type::Null) field.allowed = std::move(values);
    return field.type != Type::Null;
  }

  const rules::Source& script_;
  const TableDefinition& table_;
  Scope scope_;
  std::vector<Constraint> constraints_;
  std::map<std::size_t, Formula> formulas_;
  /// The FIELD statements of the generated columns that could be translated.
  std::map<std::size_t, std::string> derived_;
  const Notices& notices_;
  std::set<std::string> names_;
  std::map<std::string, int> copies_;
  /// With the constraints and columns that each is about.
  std::map<std::string, std::vector<std::string>> caveats_;
};

}  // namespace

WrittenRules write_rules(const rules::Source& script, const TableDefinition& table,
                         const std::set<std::string>& enums, ScriptDialect dialect, bool skip_untranslatable,
                         const Notices& notices) {
  TableFields fields = fields_of_table(script, table, dialect);
  fields.scope.enums = enums;
  return RuleWriter(script, table, std::move(fields), notices).run(skip_untranslatable);
}

}  // namespace satbo::sql
