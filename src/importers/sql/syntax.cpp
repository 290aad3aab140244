// Precedence climbing over every dialect's expressions. It knows their forms, not their meaning.
#include "importers/sql/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

enum Power {
  kNone,
  kOr,
  kXor,
  kAnd,
  kNot,
  kIs,
  kCompare,
  kMember,
  kOther,
  kSum,
  kProduct,
  kZone,
  kSign,
  kSuffix
};

class SyntaxParser {
 public:
  SyntaxParser(rules::Tokens& tokens, ScriptDialect dialect)
      : tokens_(tokens),
        sqlite_(dialect == ScriptDialect::SQLite),
        mysql_(is_mysql(dialect)),
        microsoft_(dialect == ScriptDialect::SqlServer) {}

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

  /// The one spelling that an operator has in the tree.
  std::string operator_name(const Token& sign) const {
    static const std::map<std::string, std::string> kUsual{
        {"==", "="}, {"!=", "<>"}, {"!<", ">="}, {"!>", "<="}};
    static const std::map<std::string, std::string> kMysql{
        {"||", "OR"}, {"&&", "AND"}, {"RLIKE", "REGEXP"}, {"MOD", "%"}};
    const std::string name = to_upper(sign.text);
    return kUsual.contains(name) ? kUsual.at(name) : mysql_ && kMysql.contains(name) ? kMysql.at(name) : name;
  }

  /// SQLite ranks IS, IN and LIKE with `=`, and below `<`.
  Power power_of(const Token& written) const {
    const Token token{written.kind, operator_name(written), written.offset};
    if (token.is("OR")) return kOr;
    if (mysql_ && is_any(token, {"XOR", "DIV", "<=>"}))
      return token.is("XOR") ? kXor : token.is("DIV") ? kProduct : kCompare;
    if (token.is("AND")) return kAnd;
    if (is_any(token, {"IS", "ISNULL", "NOTNULL"})) return kIs;
    if (is_any(token, {"=", "<>"})) return sqlite_ ? kIs : kCompare;
    if (is_any(token, {"<", "<=", ">", ">="})) return kCompare;
    if (is_any(token, {"NOT", "IN", "BETWEEN", "LIKE", "ILIKE", "GLOB", "REGEXP", "SIMILAR"}))
      return sqlite_ ? kIs : kMember;
    if (is_any(token, {"||", "~~", "!~~", "~~*", "!~~*", "~", "~*", "!~", "!~*"})) return kOther;
    if (is_any(token, {"+", "-"})) return kSum;
    if (is_any(token, {"*", "/", "%"})) return kProduct;
    if (token.is("AT")) return kZone;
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
    const std::string name = operator_name(sign);
    if (name == "NOT" && tokens_.accept("NULL")) return call("NOT", at, call("IS NULL", at, std::move(left)));
    if (name == "NOT" &&
        !is_any(tokens_.peek(), {"IN", "BETWEEN", "LIKE", "ILIKE", "GLOB", "REGEXP", "RLIKE", "SIMILAR"}))
      unexpected();
    if (name == "NOT") return call("NOT", at, operation(std::move(left), power));
    if (name == "ISNULL") return call("IS NULL", at, std::move(left));
    if (name == "NOTNULL") return call("NOT", at, call("IS NULL", at, std::move(left)));
    if (name == "IS") return identity(std::move(left), at);
    if (name == "<=>") return call("IS", at, std::move(left), expression(power));
    if (name == "SIMILAR") expect("TO");
    if (name == "AT") {
      expect("TIME");
      expect("ZONE");
      return call("TIMEZONE", at, expression(kZone), std::move(left));
    }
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
    Syntax result = power <= kAnd && power != kXor && left.is_call(name) ? std::move(left)
                                                                         : call(name, at, std::move(left));
    append(result, expression(power));
    if (name == "BETWEEN") expect("AND");
    if (name == "BETWEEN" || ((name.ends_with("LIKE") || name == "SIMILAR") && tokens_.accept("ESCAPE")))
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

  Syntax cast(Syntax value, rules::Offset at) { return cast(std::move(value), read_type_name(tokens_), at); }

  Syntax cast(Syntax value, const TypeName& type, rules::Offset at) {
    if (type.words.empty()) unexpected();
    Syntax result = call("CAST", at, std::move(value));
    result.type = type;
    return mysql_ && tokens_.accept("CHARSET") ? call("COLLATE", at, std::move(result), word()) : result;
  }

  /// A keyword such as DAY, as text.
  Syntax word() { return {Syntax::Kind::Text, to_lower(tokens_.take().text)}; }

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
    if (mysql_ && tokens_.accept("!")) return call("NOT", at, expression(kSign));
    if (mysql_ && (tokens_.accept("BINARY") || tokens_.accept("_binary")))
      return call("COLLATE", at, expression(kSign), Syntax{Syntax::Kind::Text, "binary"});
    if (mysql_ && tokens_.accept("INTERVAL")) {
      Syntax count = expression();
      return call("INTERVAL OF", at, std::move(count), word());
    }
    if (tokens_.accept("-")) return call("NEGATE", at, expression(kSign));
    if (tokens_.accept("+")) return expression(kSign);
    if (tokens_.accept("CASE")) return branches(at);
    if (tokens_.accept("(")) {
      Syntax inner = expression();
      expect(")");
      while (tokens_.accept("."))
        inner = call(".", at, std::move(inner), Syntax{Syntax::Kind::Text, tokens_.take().text});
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
      if ((!rules::is_plain_name(name.text) && !name.is("IF")) ||
          is_any({TokenKind::Word, name.text},
                 {"ILIKE", "GLOB", "REGEXP", "SIMILAR", "XOR", "ANY", "ALL", "COLLATE", "NEGATE"}))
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
    return cast(std::move(text), type, at);
  }

  Syntax function(const std::string& name, rules::Offset at) {
    const bool names_a_part =
        is_any({TokenKind::Word, name}, {"EXTRACT", "TIMESTAMPDIFF", "TIMESTAMPADD"}) ||
        (microsoft_ && is_any({TokenKind::Word, name}, {"DATEADD", "DATEDIFF", "DATEPART", "DATETRUNC"}));
    if (names_a_part) {
      Syntax result = call(name == "EXTRACT" ? "DATE_PART" : name, at, word());
      expect(name == "EXTRACT" ? "FROM" : ",");
      return list_into(std::move(result), ")");
    }
    Syntax result;
    if (name == "CONVERT" && microsoft_) {
      const TypeName type = read_type_name(tokens_);
      expect(",");
      result = cast(expression(), type, at);
      if (tokens_.accept(",")) expect_default_style();
    } else if (name == "CAST" || (name == "CONVERT" && mysql_)) {
      Syntax value = expression();
      const bool recodes = tokens_.accept("USING");
      if (!recodes) expect(name == "CAST" ? "AS" : ",");
      result = recodes ? call("COLLATE", at, std::move(value), word()) : cast(std::move(value), at);
    } else if (name == "TRIM") {
      result = trimming(at);
    } else if (name == "POSITION") {
      Syntax part = expression(kMember);
      expect("IN");
      result = call("STRPOS", at, expression(), std::move(part));
    } else {
      result = call(name, at);
      if (tokens_.accept(")")) return result;
      do {
        append(result, expression());
      } while (tokens_.accept(",") ||
               (name.starts_with("SUBSTR") && tokens_.accept(result.args.size() == 1 ? "FROM" : "FOR")));
    }
    expect(")");
    return result;
  }

  /// SQL Server writes a cast with (0) after it.
  void expect_default_style() {
    const Syntax style = expression();
    if (style.text != "0") throw Untranslatable{style.offset, "rules have no styles of conversion"};
  }

  /// As TRIM, LTRIM or RTRIM of the text, and then of what to take off.
  Syntax trimming(rules::Offset at) {
    const char* name = tokens_.accept("LEADING") ? "LTRIM" : tokens_.accept("TRAILING") ? "RTRIM" : "TRIM";
    tokens_.accept("BOTH");
    tokens_.accept("FROM");
    Syntax first = expression();
    if (tokens_.accept("FROM")) return call(name, at, expression(), std::move(first));
    return tokens_.accept(",") ? call(name, at, std::move(first), expression())
                               : call(name, at, std::move(first));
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
  bool mysql_;
  bool microsoft_;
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

Syntax parse_syntax(rules::Tokens& tokens, ScriptDialect dialect) {
  return SyntaxParser(tokens, dialect).whole();
}

}  // namespace satbo::sql
