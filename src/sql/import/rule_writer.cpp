#include "sql/import/rule_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"
#include "sql/import/fields.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

class RuleWriter {
 public:
  RuleWriter(const rules::Source& script, const TableDefinition& table, TableFields fields,
             const Notices& notices)
      : script_(script),
        table_(table),
        scope_(std::move(fields.scope)),
        constraints_(std::move(fields.constraints)),
        notices_(notices) {}

  WrittenRules run(bool skip_untranslatable) {
    WrittenRules written;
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
    for (const auto& [caveat, names] : caveats_) {
      const std::string more = names.size() == 1 ? "" : fmt::format(" (like {} more)", names.size() - 1);
      notices_.warn(fmt::format("{}: constraint '{}'{} {}", script_.name, names[0], more, caveat));
    }
    std::string text =
        fmt::format("-- The columns and CHECK constraints of {}.\n", printable(full_name(table_.name)));
    for (const rules::Field& field : scope_.schema)
      text += field.type == Type::Null ? "" : print(field) + "\n";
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

  std::string statement(const Constraint& constraint, const std::string& name) {
    const CheckDefinition& check = constraint.check;
    if (check.formula.fault) throw Untranslatable(*check.formula.fault);
    Interpreter interpreter(scope_, constraint.subject);
    Expr body;
    try {
      // Reading it back proves that it is a rule, and types it as any other.
      body = bind_condition(print(interpreter.constraint(check.formula.syntax)), scope_.schema);
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      const std::size_t start = message.starts_with("condition:") ? message.find(' ') + 1 : 0;
      throw Untranslatable{check.offset, std::string(message.substr(start, message.find('\n') - start))};
    }
    for (const std::string& caveat : interpreter.caveats()) caveats_[caveat].push_back(name);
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
  const Notices& notices_;
  std::set<std::string> names_;
  std::map<std::string, int> copies_;
  /// With the rules that each is about.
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
