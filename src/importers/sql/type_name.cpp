#include <charconv>
#include <utility>

#include "base/text.hpp"
#include "importers/sql/syntax.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

void read_type_arguments(rules::Tokens& tokens, TypeName& type) {
  while (tokens.peek().kind != TokenKind::End && !tokens.accept(")")) {
    const int sign = tokens.accept("-") ? -1 : 1;
    const Token& token = tokens.take();
    type.is_unbounded = type.is_unbounded || token.is("max");
    int size = 0;
    if (token.kind == TokenKind::Text) {
      type.labels.push_back(token.text);
    } else if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), size).ec ==
               std::errc()) {
      type.sizes.push_back(sign * size);
    }
  }
}

}  // namespace

TypeName read_type_name(rules::Tokens& tokens) {
  TypeName type;
  const Token& first = tokens.peek();
  if ((first.kind != TokenKind::Word && first.kind != TokenKind::QuotedName) ||
      is_any(first, {"CONSTRAINT", "NOT", "NULL", "PRIMARY", "UNIQUE", "CHECK", "DEFAULT", "COLLATE",
                     "REFERENCES", "GENERATED", "AS", "WITH"})) {
    return type;
  }
  type.words = tokens.take().text;
  while (tokens.accept(".")) type.schema = std::exchange(type.words, tokens.take().text);
  type.words = to_upper(type.words);
  while (true) {
    const bool zone = is_any(tokens.peek(), {"WITH", "WITHOUT"}) && tokens.peek(1).is("TIME");
    const bool goes_on = is_any(tokens.peek(), {"TIME", "ZONE", "VARYING", "PRECISION", "CHARACTER",
                                                "VARCHAR", "CHAR", "BIG", "INT", "INTEGER"});
    if (zone || (goes_on && !tokens.peek(1).is("SET"))) {
      type.words += " " + to_upper(tokens.take().text);
    } else if (tokens.accept("UNSIGNED") || tokens.accept("ZEROFILL")) {
      type.is_unsigned = true;
    } else if (tokens.accept("(")) {
      read_type_arguments(tokens, type);
    } else if (tokens.accept("[")) {
      while (tokens.peek().kind != TokenKind::End && !tokens.accept("]")) tokens.take();
      type.is_array = true;
    } else if (tokens.accept("ARRAY")) {
      type.is_array = true;
    } else {
      return type;
    }
  }
}

}  // namespace satbo::sql
