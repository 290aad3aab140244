// LIKE, GLOB, SIMILAR TO, regular expressions, and the search for a part.
#include <span>

#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "importers/sql/regexes.hpp"
#include "rules/evaluator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

/// With a backslash to escape. Nothing if it has a class of more than one character.
std::optional<std::string> glob_as_like(const std::string& glob) {
  std::string like;
  for (std::size_t at = 0; at < glob.size(); ++at) {
    const bool in_class = glob[at] == '[';
    if (in_class && (at + 2 >= glob.size() || glob[at + 2] != ']' || glob[at + 1] == '^'))
      return std::nullopt;
    const char byte = glob[in_class ? at + 1 : at];
    if (byte == '%' || byte == '_' || byte == '\\') like += '\\';
    like += in_class ? byte : byte == '*' ? '%' : byte == '?' ? '_' : byte;
    at += in_class ? 2 : 0;
  }
  return like;
}

Expr regex_test(const Expr& subject, const std::string& pattern, bool negated = false) {
  return make(Op::Matches, Type::Boolean, {subject, rules::literal(pattern, Type::Text)}, negated);
}

Expr like_test(const Expr& subject, const Expr& pattern, const std::string& escape, bool ignores_case) {
  std::vector<Expr> args{subject, pattern};
  const auto* spelt = std::get_if<std::string>(&pattern->value);
  if (!escape.empty() && (spelt == nullptr || spelt->find(escape) != std::string::npos))
    args.push_back(rules::literal(escape, Type::Text));
  for (std::size_t i = 0; ignores_case && i < 2; ++i) args[i] = lowered(args[i]);
  return make(Op::Like, Type::Boolean, std::move(args));
}

}  // namespace

Expr Interpreter::pattern_test(const Syntax& call) {
  const std::string& name = call.text;
  if (call.args.size() < 2) return nullptr;
  if (name == "STARTS_WITH") return contains(call.args[0], call.args[1], true);
  if (name == "LIKE" || name == "ILIKE" || name == "GLOB" || name.find("~~") != name.npos)
    return wildcard_test(call);
  const bool is_regex =
      name == "REGEXP" || name == "REGEXP_LIKE" || name == "SIMILAR" || name.find('~') != name.npos;
  return is_regex && !microsoft() ? regex_match(call) : nullptr;
}

Expr Interpreter::wildcard_test(const Syntax& call) {
  const std::string& name = call.text;
  const bool wrapped = calls(call.args[1], {"LIKE_ESCAPE"}, 2, 2);
  const Syntax& written = wrapped ? call.args[1].args[0] : call.args[1];
  const std::vector<Operand> sides{as(call.args[0], Type::Text), as(written, Type::Text)};
  Expr subject = sides[0].expr;
  Expr pattern = sides[1].expr;
  std::string escape = (sqlite() && name != "GLOB") || microsoft() ? "" : "\\";
  if (wrapped || call.args.size() > 2) escape = constant_text(wrapped ? call.args[1].args[1] : call.args[2]);
  const Collation collation = collation_among(sides);
  const bool ignores_case =
      can_hold_letters(pattern) &&
      (sqlite() ? name != "GLOB" : name == "ILIKE" || name.ends_with('*') || collation.ignores_case);
  if (ignores_case) note_folding(collation);
  if (name == "GLOB") {
    const std::optional<std::string> plain = glob_as_like(constant_text(written));
    if (!plain) return regex_test(subject, from_wildcards(constant_text(written), {'*', '?'}, written));
    pattern = rules::literal(*plain, Type::Text);
  } else if (microsoft()) {
    const std::string text = constant_text(written);
    if (sides[0].collation.like_ignores_trailing_spaces && !text.ends_with('%') && !text.ends_with('_') &&
        !text.ends_with(' '))
      subject = unpadded(subject);
    if (text.find('[') != text.npos)
      return regex_test(
          subject, from_wildcards(text, {'%', '_', escape, collation.by_code_point, ignores_case}, written));
  }
  if (ignores_case && to_lower(escape) != to_upper(escape))
    throw Untranslatable{call.offset, "a letter escapes, and case is ignored"};
  const Expr test = like_test(subject, pattern, escape, ignores_case);
  return name.starts_with('!') ? negate(test) : test;
}

Expr Interpreter::regex_match(const Syntax& call) {
  const Operand subject = as(call.args[0], Type::Text);
  // PostgreSQL prints SIMILAR TO as a function of the pattern.
  const bool wrapped = calls(call.args[1], {"SIMILAR_TO_ESCAPE", "SIMILAR_ESCAPE"}, 1, 2);
  const std::span<const Syntax> rest =
      wrapped ? std::span(call.args[1].args) : std::span(call.args).subspan(1);
  const bool has_option = rest.size() > 1 && operand(rest[1]).type() != Type::Null;
  const std::string option = has_option ? constant_text(rest[1]) : "";
  std::string pattern = constant_text(rest[0]);
  const Collation collation = collation_among({subject, operand(rest[0])});
  bool ignores_case = call.text.ends_with('*') || (collation.ignores_case && !sqlite());
  if (wrapped || call.text == "SIMILAR") {
    pattern = from_similar(pattern, has_option ? option : "\\");
  } else if (rest.size() > 1) {
    if (rest.size() > 2 || (option != "i" && option != "c"))
      throw Untranslatable{call.offset, "of the flags, rules have only 'i' and 'c'"};
    ignores_case = option == "i";
  }
  const Regex regex = from_regex(pattern, scope_.dialect, rest[0]);
  if (sqlite()) caveats_.insert("uses REGEXP, which SQLite leaves to the application; it is read as Perl's");
  if (regex.has_letter_class && !sqlite() && !(postgresql() && collation.by_code_point))
    caveats_.insert("has a class of characters such as \\w, which in the rule holds ASCII only");
  const bool needs_flag =
      ignores_case && !pattern.starts_with("(?i)") && to_lower(pattern) != to_upper(pattern);
  return regex_test(subject.expr, (needs_flag ? "(?i)" : "") + regex.pattern, call.text.starts_with('!'));
}

Expr Interpreter::contains(const Syntax& text, const Syntax& part, bool at_start) {
  std::string pattern = at_start ? "" : "%";
  for (const char byte : constant_text(part))
    pattern += byte == '%' || byte == '_' || byte == '\\' ? std::string{'\\', byte} : std::string{byte};
  const Expr constant = rules::literal(pattern + "%", Type::Text);
  const Operand subject = as(text, Type::Text);
  const Collation collation = collation_among({subject, operand(part)});
  const bool ignores_case = collation.ignores_case && !sqlite() && can_hold_letters(constant);
  if (ignores_case) note_folding(collation);
  return like_test(subject.expr, constant, "\\", ignores_case);
}

/// A position, as far as a comparison with 0 or 1 can tell.
std::optional<Operand> Interpreter::rough_position(const Syntax& call) {
  if (!calls(call, {"STRPOS", "INSTR", "LOCATE", "CHARINDEX"}, 2, 2)) return std::nullopt;
  const bool part_first = call.text == "LOCATE" || call.text == "CHARINDEX";
  const Syntax& text = call.args[part_first ? 1 : 0];
  const Syntax& part = call.args[part_first ? 0 : 1];
  if (constant_text(part).empty()) return std::nullopt;
  const Expr inside = contains(text, part, false);
  return chosen({contains(text, part, true), inside, negate(inside)},
                {whole(1), whole(2), whole(0), constant_operand({}, Type::Null)});
}

}  // namespace satbo::sql
