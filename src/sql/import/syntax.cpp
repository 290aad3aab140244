// Precedence climbing over PostgreSQL's and SQLite's expressions. It knows their forms, not their meaning.
#include "sql/import/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

enum Power { kNone, kOr, kAnd, kNot, kIs, kCompare, kMember, kOther, kSum, kProduct, kSign, kSuffix };

class SyntaxParser {
 public:
  SyntaxParser(rules::Tokens& tokens, Dialect dialect)
      : tokens_(tokens), sqlite_(dialect == Dialect::SQLite) {}

  Syntax whole() {
    Syntax result = expression();
    if (tokens_.peek().kind != TokenKind::End) unexpected();
    return result;
  }

 private:
  [[noreturn]] void unexpected() const {
    const Token& token = tokens_.peek();
    throw Untranslatable{token.offset,
                         token.kind == TokenKind::End
                             ? "the expression ends too soon"
                             : fmt::format("'{}' is not understood here", token.text.substr(0, 60))};
  }

  void expect(std::string_view spelling) {
    if (!tokens_.accept(spelling)) unexpected();
  }

  /// Moves its operands in, which a braced list would copy.
  template <class... Operands>
  static Syntax call(std::string name, rules::Offset offset, Operands... operands) {
    Syntax result{.text = std::move(name), .offset = offset};
    (append(result, std::move(operands)), ...);
    return result;
  }

  static void append(Syntax& parent, Syntax child) {
    parent.depth = std::max(parent.depth, child.depth + 1);
    if (parent.depth > rules::kMaxDepth / 4)
      throw Untranslatable{parent.offset,
                           fmt::format("over the limit of {} chained operators", rules::kMaxDepth / 4)};
    parent.args.push_back(std::move(child));
  }

  Syntax list_into(Syntax parent, std::string_view closer) {
    if (tokens_.accept(closer)) return parent;
    do {
      append(parent, expression());
    } while (tokens_.accept(","));
    expect(closer);
    return parent;
  }

  /// SQLite ranks IS, IN and LIKE with `=`, and below `<`.
  Power power_of(const Token& token) const {
    if (token.is("OR")) return kOr;
    if (token.is("AND")) return kAnd;
    if (is_any(token, {"IS", "ISNULL", "NOTNULL"})) return kIs;
    if (is_any(token, {"=", "==", "<>", "!="})) return sqlite_ ? kIs : kCompare;
    if (is_any(token, {"<", "<=", ">", ">="})) return kCompare;
    if (is_any(token, {"NOT", "IN", "BETWEEN", "LIKE", "ILIKE", "GLOB", "REGEXP"}))
      return sqlite_ ? kIs : kMember;
    if (is_any(token, {"||", "~~", "!~~", "~~*", "!~~*", "~", "~*", "!~", "!~*"})) return kOther;
    if (is_any(token, {"+", "-"})) return kSum;
    if (is_any(token, {"*", "/", "%"})) return kProduct;
    return is_any(token, {"::", "COLLATE"}) ? kSuffix : kNone;
  }

  Syntax expression(Power above = kNone) {
    if (++nesting_ > rules::kMaxNesting) {
      throw Untranslatable{tokens_.peek().offset,
                           fmt::format("over the limit of {} levels of nesting", rules::kMaxNesting)};
    }
    Syntax left = operand();
    for (Power power = power_of(tokens_.peek()); power > above; power = power_of(tokens_.peek())) {
      left = operation(std::move(left), power);
    }
    --nesting_;
    return left;
  }

  Syntax operation(Syntax left, Power power) {
    const Token& sign = tokens_.take();
    const rules::Offset at = sign.offset;
    const std::string name = sign.is("==") ? "=" : sign.is("!=") ? "<>" : to_upper(sign.text);
    if (name == "NOT" && tokens_.accept("NULL")) return call("NOT", at, call("IS NULL", at, std::move(left)));
    if (name == "NOT" && !is_any(tokens_.peek(), {"IN", "BETWEEN", "LIKE", "ILIKE", "GLOB", "REGEXP"}))
      unexpected();
    if (name == "NOT") return call("NOT", at, operation(std::move(left), power));
    if (name == "ISNULL") return call("IS NULL", at, std::move(left));
    if (name == "NOTNULL") return call("NOT", at, call("IS NULL", at, std::move(left)));
    if (name == "IS") return identity(std::move(left), at);
    if (name == "::") return cast(std::move(left), at);
    if (name == "COLLATE")
      return call(name, at, std::move(left), Syntax{Syntax::Kind::Text, last_name().text});
    if (name == "IN") {
      expect("(");
      return list_into(call(name, at, std::move(left)), ")");
    }
    if (is_any(tokens_.peek(), {"ANY", "SOME", "ALL"}) && tokens_.peek(1).is("(")) {
      const bool all = tokens_.take().is("ALL");
      return call(all ? "ALL" : "ANY", at, call(name, at, std::move(left)), operand());
    }
    Syntax result = power <= kAnd && left.is_call(name) ? std::move(left) : call(name, at, std::move(left));
    append(result, expression(power));
    if (name == "BETWEEN") expect("AND");
    if (name == "BETWEEN" || (name.ends_with("LIKE") && tokens_.accept("ESCAPE")))
      append(result, expression(power));
    return result;
  }

  Syntax identity(Syntax left, rules::Offset at) {
    bool negated = tokens_.accept("NOT");
    Syntax result;
    if (is_any(tokens_.peek(), {"NULL", "UNKNOWN", "TRUE", "FALSE"})) {
      const Token& word = tokens_.take();
      result = call(word.is("UNKNOWN") ? "IS NULL" : "IS " + to_upper(word.text), at, std::move(left));
    } else {
      if (tokens_.accept("DISTINCT")) {
        expect("FROM");
        negated = !negated;
      }
      result = call("IS", at, std::move(left), expression(kIs));
    }
    return negated ? call("NOT", at, std::move(result)) : result;
  }

  Syntax cast(Syntax value, rules::Offset at) {
    Syntax result = call("CAST", at, std::move(value));
    result.type = read_type_name(tokens_);
    if (result.type.words.empty()) unexpected();
    return result;
  }

  /// The last part of a dotted name.
  const Token& last_name() {
    while (tokens_.peek(1).is(".")) {
      tokens_.take();
      tokens_.take();
    }
    if (tokens_.peek().kind != TokenKind::Word && tokens_.peek().kind != TokenKind::QuotedName) unexpected();
    return tokens_.take();
  }

  Syntax operand() {
    const Token& token = tokens_.peek();
    const rules::Offset at = token.offset;
    if (token.kind == TokenKind::Number) return {Syntax::Kind::Number, tokens_.take().text, {}, {}, at};
    if (token.kind == TokenKind::Text) return {Syntax::Kind::Text, tokens_.take().text, {}, {}, at};
    if (is_any(token, {"NULL", "TRUE", "FALSE"})) return call(to_upper(tokens_.take().text), at);
    if (tokens_.accept("NOT")) return call("NOT", at, expression(kNot));
    if (tokens_.accept("-")) return call("NEGATE", at, expression(kSign));
    if (tokens_.accept("+")) return expression(kSign);
    if (tokens_.accept("CASE")) return branches(at);
    if (tokens_.accept("(")) {
      Syntax inner = expression();
      expect(")");
      return inner;
    }
    if (token.is("ARRAY") && tokens_.peek(1).is("[")) {
      tokens_.take();
      tokens_.take();
      return list_into(call("ARRAY", at), "]");
    }
    if (is_any(token, {"DATE", "TIMESTAMP", "TIMESTAMPTZ", "INTERVAL"}) &&
        (tokens_.peek(1).kind == TokenKind::Text || is_any(tokens_.peek(1), {"WITH", "WITHOUT"}))) {
      return typed_constant(at);
    }
    if (token.is("SELECT")) throw Untranslatable{at, "a rule sees one row, and can't hold a query"};
    const Token& name = last_name();
    if (tokens_.peek().is("(")) {
      // The tree has no other way to tell these from operators, and SQLite's like(a, b) means b LIKE a.
      if (!rules::is_plain_name(name.text) ||
          is_any({TokenKind::Word, name.text}, {"ILIKE", "GLOB", "ANY", "ALL", "COLLATE", "NEGATE"}))
        throw Untranslatable{at, fmt::format("rules have no function {}", name.text)};
      tokens_.take();
      return function(to_upper(name.text), at);
    }
    return {
        name.kind == TokenKind::Word ? Syntax::Kind::Name : Syntax::Kind::QuotedName, name.text, {}, {}, at};
  }

  Syntax typed_constant(rules::Offset at) {
    const TypeName type = read_type_name(tokens_);
    if (tokens_.peek().kind != TokenKind::Text) unexpected();
    Syntax text = operand();
    if (is_any(tokens_.peek(), {"YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"}))
      text.text += " " + tokens_.take().text;
    Syntax result = call("CAST", at, std::move(text));
    result.type = type;
    return result;
  }

  Syntax function(const std::string& name, rules::Offset at) {
    Syntax result;
    if (name == "CAST") {
      Syntax value = expression();
      expect("AS");
      result = cast(std::move(value), at);
    } else if (name == "EXTRACT") {
      Syntax part{Syntax::Kind::Text, to_lower(tokens_.take().text)};
      expect("FROM");
      result = call("DATE_PART", at, std::move(part), expression());
    } else {
      return list_into(call(name, at), ")");
    }
    expect(")");
    return result;
  }

  /// "CASE" has when, then, ..., else. "CASE OF" has its subject first.
  Syntax branches(rules::Offset at) {
    Syntax result = tokens_.peek().is("WHEN") ? call("CASE", at) : call("CASE OF", at, expression());
    do {
      expect("WHEN");
      append(result, expression());
      expect("THEN");
      append(result, expression());
    } while (tokens_.peek().is("WHEN"));
    append(result, tokens_.accept("ELSE") ? expression() : call("NULL", at));
    expect("END");
    return result;
  }

  rules::Tokens& tokens_;
  bool sqlite_;
  std::size_t nesting_ = 0;
};

}  // namespace

bool is_any(const Token& token, std::initializer_list<std::string_view> spellings) {
  return std::ranges::any_of(spellings, [&](std::string_view spelling) { return token.is(spelling); });
}

bool same_syntax(const Syntax& left, const Syntax& right) {
  return left.kind == right.kind && left.text == right.text && left.type.words == right.type.words &&
         std::ranges::equal(left.args, right.args, same_syntax);
}

Syntax parse_syntax(rules::Tokens& tokens, Dialect dialect) {
  return SyntaxParser(tokens, dialect).whole();
}

TypeName read_type_name(rules::Tokens& tokens) {
  TypeName type;
  const Token& first = tokens.peek();
  if ((first.kind != TokenKind::Word && first.kind != TokenKind::QuotedName) ||
      is_any(first, {"CONSTRAINT", "NOT", "NULL", "PRIMARY", "UNIQUE", "CHECK", "DEFAULT", "COLLATE",
                     "REFERENCES", "GENERATED", "AS", "WITH"})) {
    return type;
  }
  type.words = to_upper(tokens.take().text);
  while (tokens.accept(".")) type.words = to_upper(tokens.take().text);
  while (true) {
    const bool zone = is_any(tokens.peek(), {"WITH", "WITHOUT"}) && tokens.peek(1).is("TIME");
    if (zone || is_any(tokens.peek(), {"TIME", "ZONE", "VARYING", "PRECISION", "CHARACTER", "BIG", "INT"})) {
      type.words += " " + to_upper(tokens.take().text);
    } else if (tokens.accept("(")) {
      while (tokens.peek().kind != TokenKind::End && !tokens.accept(")")) {
        const int sign = tokens.accept("-") ? -1 : 1;
        const std::string& text = tokens.take().text;
        int size = 0;
        if (std::from_chars(text.data(), text.data() + text.size(), size).ec == std::errc())
          type.sizes.push_back(sign * size);
      }
    } else if (tokens.accept("[")) {
      while (tokens.peek().kind != TokenKind::End && !tokens.accept("]")) tokens.take();
      type.is_array = true;
    } else {
      return type;
    }
  }
}

}  // namespace satbo::sql
