#include "rules/printer.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/lexer.hpp"
#include "rules/spelling.hpp"

namespace satbo::rules {
namespace {

enum Precedence { kOr, kAnd, kNot, kTest, kSum, kProduct, kSign, kTerm };

Precedence precedence_of(const Node& node) {
  if (node.op >= Op::Equal && node.op <= Op::IsFalse) return kTest;
  switch (node.op) {
    case Op::Or: return kOr;
    case Op::And: return kAnd;
    case Op::Not: return kNot;
    case Op::Add:
    case Op::Subtract: return kSum;
    case Op::Multiply:
    case Op::Divide: return kProduct;
    case Op::Negate: return kSign;
    default: return kTerm;
  }
}

std::string operand(const Expr& expr, int at_least) {
  return precedence_of(*expr) >= at_least ? print(expr) : "(" + print(expr) + ")";
}

std::string operands(const Node& node, std::size_t first, int at_least, std::string_view separator) {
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
    default: return "INTERVAL '" + text + "'";
  }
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
  const std::string subject = operand(node.args[0], kSum);
  const std::string word = (node.negated ? "NOT " : "") + std::string(spelling_of(node.op));
  if (node.op == Op::In) return fmt::format("{} {} ({})", subject, word, operands(node, 1, kOr, ", "));
  if (node.args.size() == 1) return fmt::format("{} IS {}", subject, word);
  return fmt::format("{} {} {}", subject, word,
                     operands(node, 1, kSum, node.op == Op::Like ? " ESCAPE " : " AND "));
}

}  // namespace

std::string print(const Expr& expr) {
  const Node& node = *expr;
  const std::string_view word = spelling_of(node.op);
  const Precedence precedence = precedence_of(node);
  switch (precedence) {
    case kOr:  // An AND inside an OR gets parentheses too, for the reader.
    case kAnd: return operands(node, 0, kNot, fmt::format(" {} ", word));
    case kNot: return "NOT " + operand(node.args[0], kTerm);
    case kTest: return print_test(node);
    case kSum:
    case kProduct:
      return fmt::format("{} {} {}", operand(node.args[0], precedence), word,
                         operand(node.args[1], precedence + 1));
    case kSign:  // "-5" would read back as a literal, and "--5" as a comment.
      return "-" + operand(node.args[0], node.args[0]->op == Op::Literal ? kTerm + 1 : kTerm);
    case kTerm: break;
  }
  if (node.op == Op::Literal) return print_literal(node);
  if (node.op == Op::Field) return print_name(node.name);
  if (node.op == Op::Case) return print_case(node);
  return fmt::format("{}({})", word, operands(node, 0, kOr, ", "));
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
  std::string type = "TEXT";
  if (field.type == Type::Boolean) type = "BOOLEAN";
  if (is_time(field.type)) type = field.type == Type::Date ? "DATE" : "TIMESTAMP";
  if (field.type == Type::Number) type = field.scale == 0 ? "INTEGER" : "DECIMAL";
  if (field.type == Type::Number && field.scale > 0) type += fmt::format("({})", *field.scale);
  std::vector<std::string> values;
  for (const Value& value : field.allowed) values.push_back(print(literal(value, field.type)));
  return fmt::format("FIELD {} {}{}{}{}", print_name(field.name), type, field.nullable ? "" : " NOT NULL",
                     values.empty() ? "" : " IN (" + join(values, ", ") + ")",
                     field.origin == Origin::System ? " TRUSTED" : "");
}

std::string print_name(std::string_view name) {
  return is_plain_name(name) ? std::string(name) : enclose(name, '"');
}

}  // namespace satbo::rules
