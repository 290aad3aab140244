// LIKE. PostgreSQL's escapes with a backslash unasked, SQLite's ignores case, and ClickHouse's has no ESCAPE.
#include <fmt/core.h>

#include <cctype>

#include "rules/like.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::LikePattern;
using rules::Type;

namespace {

struct PatternSyntax {
  std::string_view any_text;
  std::string_view any_character;
  std::string (*spell)(char);
};

std::string in_like(char byte) {
  return std::string(byte == '%' || byte == '_' || byte == '\\' ? "\\" : "") + byte;
}

std::string in_glob(char byte) {
  return byte == '*' || byte == '?' || byte == '[' ? std::string{'[', byte, ']'} : std::string(1, byte);
}

std::string in_regex(char byte) {
  const auto code = static_cast<unsigned char>(byte);
  return code >= 0x80 || std::isalnum(code) != 0 ? std::string(1, byte) : fmt::format("[\\x{:02x}]", code);
}

std::string respelt(const LikePattern& pattern, const PatternSyntax& syntax) {
  std::string text;
  for (const LikePattern::Part& part : pattern.parts()) {
    if (part.kind == LikePattern::Kind::Byte) {
      text += syntax.spell(part.byte);
    } else {
      text += part.kind == LikePattern::Kind::AnyText ? syntax.any_text : syntax.any_character;
    }
  }
  return text;
}

}  // namespace

Fragment Translator::like(const Expr& expr) const {
  const Fragment subject = plain(expr->args[0], Type::Text);
  const std::string no = expr->negated ? "NOT " : "";
  const bool bytes = target_.encoding == TextEncoding::Bytes;
  const auto* text = std::get_if<std::string>(&expr->args[1]->value);
  if (text == nullptr) {
    if (dialect() == Dialect::ClickHouse || bytes || escape_of(*expr))
      refuse(expr, "the pattern is no constant");
    const std::string pattern = plain(expr->args[1], Type::Text).text;
    if (dialect() == Dialect::PostgreSQL) return test(subject, no + "LIKE", pattern + " ESCAPE ''");
    return test(subject, no + "GLOB",
                "replace(replace(replace(replace(replace(" + pattern +
                    ", '[', '[[]'), '*', '[*]'), '?', '[?]'), '%', '*'), '_', '?')");
  }
  const LikePattern pattern(*text, escape_of(*expr));
  const auto spelt = [&](const PatternSyntax& syntax) {
    return quote_text(dialect(), respelt(pattern, syntax));
  };
  if (dialect() == Dialect::SQLite) return test(subject, no + "GLOB", spelt({"*", "?", in_glob}));
  if (dialect() == Dialect::PostgreSQL && !bytes)
    return test(subject, no + "LIKE", spelt({"%", "_", in_like}));
  const std::string_view character = bytes ? "[^\\x80-\\xbf][\\x80-\\xbf]*" : ".";
  const std::string regex = quote_text(dialect(), "^" + respelt(pattern, {".*", character, in_regex}) + "$");
  if (bytes) return test(subject, expr->negated ? "!~" : "~", regex);
  const Fragment matches = fmt::format("match({}, {})", subject.text, regex);
  return expr->negated ? negated(matches) : matches;
}

}  // namespace satbo::sql
