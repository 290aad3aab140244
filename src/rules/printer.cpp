#include "rules/printer.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/lexer.hpp"
#include "rules/operators.hpp"
#include "rules/value_list.hpp"
#include "rules/window.hpp"

namespace satbo::rules {
namespace {

Level above(Level level) {
  return static_cast<Level>(static_cast<int>(level) + 1);
}

std::string operand(const Expr& expr, Level at_least) {
  return operator_of(expr->op).level >= at_least ? print(expr) : "(" + print(expr) + ")";
}

std::string operands(const Node& node, std::size_t first, Level at_least, std::string_view separator) {
  std::vector<std::string> parts;
  for (std::size_t i = first; i < node.args.size(); ++i) parts.push_back(operand(node.args[i], at_least));
  return join(parts, separator);
}

std::string print_literal(const Node& node) {
  std::string text = format_value(node.value, node.type);
  switch (node.type) {
    case Type::Null: return "NULL";
    case Type::Boolean: return to_upper(text);
    case Type::Number: return text.find('/') == text.npos ? text : "(" + text + ")";
    case Type::Text: return enclose(text, '\'');
    case Type::Date: return "DATE '" + text + "'";
    case Type::Timestamp: return "TIMESTAMP '" + text + "'";
    case Type::Interval:
    case Type::Months: break;
  }
  return "INTERVAL '" + text + "'";
}

std::string print_case(const Node& node) {
  std::string text = "CASE";
  for (std::size_t i = 0; i + 1 < node.args.size(); i += 2) {
    text += fmt::format(" WHEN {} THEN {}", print(node.args[i]), print(node.args[i + 1]));
  }
  const Expr& otherwise = node.args.back();
  if (otherwise->op != Op::Literal || !is_null(otherwise->value)) text += " ELSE " + print(otherwise);
  return text + " END";
}

std::string print_test(const Node& node) {
  const std::string subject = operand(node.args[0], Level::Concat);
  const std::string word = (!node.negated            ? ""
                            : node.op == Op::Matches ? "!"
                                                     : "NOT ") +
                           std::string(spelling_of(node.op));
  if (!node.name.empty()) return fmt::format("{} {} {}", subject, word, print_name(node.name));
  if (node.op == Op::In) return fmt::format("{} {} ({})", subject, word, operands(node, 1, Level::Or, ", "));
  if (node.args.size() == 1) return fmt::format("{} IS {}", subject, word);
  return fmt::format("{} {} {}", subject, word,
                     operands(node, 1, Level::Concat, node.op == Op::Like ? " ESCAPE " : " AND "));
}

std::string print_term(const Node& node) {
  if (node.op == Op::Literal) return print_literal(node);
  if (node.window) return print(node.op == Op::Window ? node.window->with_parts(node.args) : *node.window);
  if (node.op == Op::Field || node.op == Op::Derived) return print_name(node.name);
  if (node.op == Op::Case) return print_case(node);
  if (node.op == Op::Today) return std::string(spelling_of(node.op));
  if (node.op == Op::Extract)
    return fmt::format("EXTRACT({} FROM {})", to_upper(text_operand(node, 0)), print(node.args[1]));
  return fmt::format("{}({})", spelling_of(node.op), operands(node, 0, Level::Or, ", "));
}

std::string print_type(const Field& field) {
  if (field.type == Type::Boolean) return "BOOLEAN";
  if (is_time(field.type)) return field.type == Type::Date ? "DATE" : "TIMESTAMP";
  if (field.type != Type::Number) return "TEXT";
  if (!field.scale) return "DECIMAL";
  return field.scale == 0 ? "INTEGER" : fmt::format("DECIMAL({})", *field.scale);
}

std::string print_values(const std::vector<Value>& values, Type type) {
  std::vector<std::string> items;
  items.reserve(values.size());
  for (const Value& value : values) items.push_back(print(literal(value, type)));
  return "(" + join(items, ", ") + ")";
}

}  // namespace

std::string print(const Expr& expr) {
  const Node& node = *expr;
  const std::string_view word = spelling_of(node.op);
  const Level level = operator_of(node.op).level;
  switch (level) {
    case Level::Or:  // An AND inside an OR gets parentheses too, for the reader.
    case Level::And: return operands(node, 0, Level::Not, fmt::format(" {} ", word));
    case Level::Not: return "NOT " + operand(node.args[0], Level::Term);
    case Level::Test: return print_test(node);
    case Level::Concat:
    case Level::Sum:
    case Level::Product:
      return fmt::format("{} {} {}", operand(node.args[0], level), word, operand(node.args[1], above(level)));
    case Level::Sign:  // "-5" would read back as a literal, and "--5" as a comment.
      return node.args[0]->op == Op::Literal ? "-(" + print(node.args[0]) + ")"
                                             : "-" + operand(node.args[0], Level::Term);
    case Level::Zone: return operands(node, 0, Level::Term, fmt::format(" {} ", word));
    case Level::Term: break;
  }
  return print_term(node);
}

std::string print_definition(const Expr& definition) {
  const std::string name = print_name(definition->name);
  if (definition->op == Op::Derived) {
    const Type type = definition->type;
    const bool has_name = type != Type::Null && type <= Type::Timestamp;
    return fmt::format("FIELD {} {}AS {}", name, has_name ? print_type({.type = type}) + " " : "",
                       print(definition->args[0]));
  }
  const ValueList& list = *definition->list;
  return fmt::format(
      "LIST {} {}", name,
      list.file().empty() ? print_values(list.values(), list.type()) : "FROM " + enclose(list.file(), '\''));
}

std::string_view keyword_of(Effect effect) {
  switch (effect) {
    case Effect::Reject: return "RULE";
    case Effect::Watch: return "WATCH";
    case Effect::Allow: return "ALLOW";
  }
  return {};
}

std::string print(const Rule& rule) {
  return print(rule, rule.effect);
}

std::string print(const Rule& rule, Effect effect) {
  const std::string lead =
      is_constant(rule.precondition, true) ? "" : "IF " + print(rule.precondition) + " THEN ";
  return fmt::format("{} {}: {}{}", keyword_of(effect), print_name(rule.name), lead, print(rule.body));
}

std::string print(const Field& field) {
  return fmt::format("FIELD {} {}{}{}{}", print_name(field.name), print_type(field),
                     field.nullable ? "" : " NOT NULL",
                     field.allowed.empty() ? "" : " IN " + print_values(field.allowed, field.type),
                     field.origin == Origin::System ? " TRUSTED" : "");
}

std::string print_name(std::string_view name) {
  return is_plain_name(name) ? std::string(name) : enclose(name, '"');
}

}  // namespace satbo::rules
