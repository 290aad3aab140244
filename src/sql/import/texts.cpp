// Patterns, and the functions of text.
#include "base/text.hpp"
#include "rules/evaluator.hpp"
#include "sql/import/interpreter.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// With a backslash to escape.
std::string glob_as_like(const std::string& glob, const Syntax& place) {
  std::string like;
  for (std::size_t at = 0; at < glob.size(); ++at) {
    const bool in_class = glob[at] == '[';
    if (in_class && (at + 2 >= glob.size() || glob[at + 2] != ']' || glob[at + 1] == '^'))
      throw Untranslatable{place.offset, "LIKE has no classes of characters"};
    const char byte = glob[in_class ? at + 1 : at];
    if (byte == '%' || byte == '_' || byte == '\\') like += '\\';
    like += in_class ? byte : byte == '*' ? '%' : byte == '?' ? '_' : byte;
    at += in_class ? 2 : 0;
  }
  return like;
}

}  // namespace

Expr Interpreter::matched(const Syntax& call, const Syntax& pattern) {
  const std::string& name = call.text;
  const bool wrapped = calls(pattern, {"LIKE_ESCAPE"}, 2, 2);
  const std::vector<Operand> sides{as(call.args[0], Type::Text),
                                   as(wrapped ? pattern.args[0] : pattern, Type::Text)};
  std::vector<Expr> args{sides[0].expr, sides[1].expr};
  rules::Value escape = std::string((sqlite() && name != "GLOB") || microsoft() ? "" : "\\");
  if (wrapped || call.args.size() > 2)
    escape = as(wrapped ? pattern.args[1] : call.args[2], Type::Text).expr->value;
  const auto* text = std::get_if<std::string>(&args[1]->value);
  const auto* mark = std::get_if<std::string>(&escape);
  if (mark == nullptr || ((name == "GLOB" || microsoft()) && text == nullptr))
    throw Untranslatable{call.offset, "it needs a constant here"};
  if (microsoft() && text->find('[') != text->npos)
    throw Untranslatable{call.offset, "LIKE has no classes of characters"};
  if (name == "GLOB") args[1] = rules::literal(glob_as_like(*text, pattern), Type::Text);
  const auto* spelt = std::get_if<std::string>(&args[1]->value);
  if (!mark->empty() && (spelt == nullptr || spelt->find(*mark) != std::string::npos))
    args.push_back(rules::literal(*mark, Type::Text));
  const Collation collation = collation_among(sides);
  const bool ignores_case =
      sqlite() ? name != "GLOB" : name == "ILIKE" || name.ends_with('*') || collation.ignores_case;
  if (ignores_case && can_hold_letters(args[1])) {
    if (args.size() > 2 && to_lower(*mark) != to_upper(*mark))
      throw Untranslatable{call.offset, "a letter escapes, and case is ignored"};
    note_folding(collation);
    for (std::size_t i = 0; i < 2; ++i) args[i] = lowered(args[i]);
  }
  return make(Op::Like, Type::Boolean, std::move(args), name.starts_with('!'));
}

std::optional<Operand> Interpreter::text_function(const Syntax& call) {
  if (calls(call, {"COLLATE"}, 2, 2)) {
    Operand value = operand(call.args[0]);
    const std::string name = to_upper(call.args[1].text);
    if (sqlite() && name != "BINARY" && name != "NOCASE")
      throw Untranslatable{call.offset, "rules have no such collation"};
    value.collation = collation_named(name, scope_.dialect, Collation::Source::Clause);
    return value;
  }
  if (calls(call, {"LOWER", "UPPER", "LCASE", "UCASE"}, 1, 1)) {
    const Operand text = as(call.args[0], Type::Text);
    if (!sqlite() && !(postgresql() && text.collation.by_code_point) && !text.collation.ignores_case)
      caveats_.insert("changes case, which the rule does for ASCII letters only");
    return Operand{make(call.text[0] == 'L' ? Op::Lower : Op::Upper, Type::Text, {text.expr}),
                   text.is_integer,
                   {},
                   text.collation};
  }
  if (calls(call, {"LENGTH", "CHAR_LENGTH", "CHARACTER_LENGTH", "OCTET_LENGTH"}, 1, 1)) {
    if (call.text == "OCTET_LENGTH" || (mysql() && call.text == "LENGTH"))
      caveats_.insert("counts bytes, and the rule characters, which is the same for ASCII only");
    return Operand{make(Op::Length, Type::Number, {as(call.args[0], Type::Text).expr}), rules::truth(true),
                   Number(1)};
  }
  return std::nullopt;
}

}  // namespace satbo::sql
