// The functions of text.
#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "rules/evaluator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// A function of the text and of constants. The text's collation carries over.
Operand applied_to(const Operand& text, Op op, std::vector<Expr> constants = {}) {
  constants.insert(constants.begin(), text.expr);
  return {.expr = make(op, Type::Text, std::move(constants)), .collation = text.collation};
}

Operand empty_text() {
  return constant_operand(std::string(), Type::Text);
}

}  // namespace

std::string Interpreter::constant_text(const Syntax& syntax) {
  const Expr constant = fold_constants(as(syntax, Type::Text).expr);
  if (const auto* text = std::get_if<std::string>(&constant->value)) return *text;
  throw Untranslatable{syntax.offset, "it needs a constant here"};
}

int Interpreter::constant_count(const Syntax& syntax) {
  constexpr int kLongestText = 100'000;
  const Operand value = operand(syntax);
  const Expr constant = fold_constants(value.expr);
  const auto* count = std::get_if<Number>(&constant->value);
  if (count == nullptr || value.type() != Type::Number || !count->is_whole() || count->abs() > kLongestText)
    throw Untranslatable{syntax.offset, "it needs a whole constant here"};
  return static_cast<int>(count->numerator());
}

std::optional<Operand> Interpreter::substring(const Syntax& call) {
  const Operand text = as(call.args[0], Type::Text);
  int start = constant_count(call.args[1]);
  std::optional<int> count =
      call.args.size() > 2 ? std::optional(constant_count(call.args[2])) : std::nullopt;
  if (count && *count < 1) return std::nullopt;
  if (start < 0 && (sqlite() || mysql())) {
    // From the end. Of a shorter text MySQL gives nothing, and SQLite what falls inside it.
    const Operand end = applied_to(text, Op::Right, {rules::number(-start)});
    const bool to_the_end = count.value_or(-start) >= -start;
    if (sqlite() && (to_the_end || count != 1)) return to_the_end ? std::optional(end) : std::nullopt;
    const Expr is_short =
        compare(Op::Less, make(Op::Length, Type::Number, {text.expr}), rules::number(-start));
    return chosen(
        {is_short},
        {empty_text(), to_the_end ? end : applied_to(end, Op::Left, {rules::number(count.value_or(1))})});
  }
  // Places before the first use up the count.
  if (start < 1 && count) *count += start - 1;
  if (start < 1 && (mysql() || count.value_or(1) < 1)) return std::nullopt;
  std::vector<Expr> bounds{rules::number(std::max(start, 1))};
  if (count) bounds.push_back(rules::number(*count));
  return applied_to(text, Op::Substring, std::move(bounds));
}

/// CONCAT passes over NULL, except in MySQL.
Operand Interpreter::concatenation(const Syntax& call) {
  std::vector<Operand> parts;
  for (const Syntax& arg : call.args) {
    const Operand& part = parts.emplace_back(as(arg, Type::Text));
    if (call.text == "CONCAT" && !mysql() && !std::holds_alternative<std::string>(part.expr->value))
      parts.back() = coalesced({part, empty_text()});
  }
  return joined(parts);
}

Operand Interpreter::joined(const std::vector<Operand>& parts) const {
  Expr text = parts[0].expr;
  for (std::size_t i = 1; i < parts.size(); ++i) text = make(Op::Concat, Type::Text, {text, parts[i].expr});
  return {.expr = text, .collation = collation_among(parts)};
}

std::optional<Operand> Interpreter::text_function(const Syntax& call) {
  constexpr std::size_t kMostParts = 100;
  const auto text = [&] { return as(call.args[0], Type::Text); };
  const auto constant = [&](std::size_t i) {
    return rules::literal(constant_text(call.args[i]), Type::Text);
  };
  if (calls(call, {"COLLATE"}, 2, 2)) {
    Operand value = operand(call.args[0]);
    const std::string name = to_upper(call.args[1].text);
    if (sqlite() && name != "BINARY" && name != "NOCASE" && name != "RTRIM")
      throw Untranslatable{call.offset, "rules have no such collation"};
    value.collation = collation_named(name, scope_.dialect, Collation::Source::Clause);
    return value;
  }
  if (calls(call, {"LOWER", "UPPER", "LCASE", "UCASE"}, 1, 1)) {
    const Operand value = text();
    if (!sqlite() && !(postgresql() && value.collation.by_code_point) && !value.collation.ignores_case)
      caveats_.insert("changes case, which the rule does for ASCII letters only");
    return applied_to(value, call.text[0] == 'L' ? Op::Lower : Op::Upper);
  }
  if (calls(call, {"LENGTH", "CHAR_LENGTH", "CHARACTER_LENGTH", "OCTET_LENGTH", "LEN"}, 1, 1)) {
    if (call.text == "OCTET_LENGTH" || (mysql() && call.text == "LENGTH"))
      caveats_.insert("counts bytes, and the rule characters, which is the same for ASCII only");
    const Expr measured = call.text == "LEN" ? unpadded(text().expr) : text().expr;
    return Operand{make(Op::Length, Type::Number, {measured}), rules::truth(true), Number(1)};
  }
  if (calls(call, {"SUBSTR", "SUBSTRING", "MID"}, 2, 3)) return substring(call);
  if (calls(call, {"LEFT", "RIGHT"}, 2, 2) && constant_count(call.args[1]) > 0)
    return applied_to(text(), call.text == "LEFT" ? Op::Left : Op::Right,
                      {rules::number(constant_count(call.args[1]))});
  if (calls(call, {"TRIM", "BTRIM", "LTRIM", "RTRIM"}, 1, 2)) {
    const Op op = call.text == "LTRIM" ? Op::LeftTrim : call.text == "RTRIM" ? Op::RightTrim : Op::Trim;
    const std::string characters = call.args.size() == 1 ? " " : constant_text(call.args[1]);
    if (characters.empty()) return text();
    if (characters == " ") return applied_to(text(), op);
    // MySQL takes off a whole string, and SQL Server goes by the collation.
    if ((mysql() && character_count(characters) != 1) || (microsoft() && can_hold_letters(constant(1))))
      return std::nullopt;
    return applied_to(text(), op, {constant(1)});
  }
  if (calls(call, {"REPLACE"}, 3, 3)) {
    const Operand value = text();
    if (constant_text(call.args[1]).empty()) return std::nullopt;
    if (value.collation.ignores_case && !mysql() && !sqlite() && can_hold_letters(constant(1)))
      return std::nullopt;
    return applied_to(value, Op::Replace, {constant(1), constant(2)});
  }
  return calls(call, {"||", "CONCAT"}, 1, kMostParts) ? std::optional(concatenation(call)) : std::nullopt;
}

}  // namespace satbo::sql
