// Recursive descent with SQL's precedence: OR, AND, NOT, IS, comparisons, ||, sums, products, signs, zones.
#include "rules/expression_parser.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/limits.hpp"
#include "rules/operators.hpp"
#include "rules/window_parser.hpp"

namespace satbo::rules {
namespace {

class ExpressionParser {
 public:
  explicit ExpressionParser(Tokens& tokens) : tokens_(tokens) {}

  Expr expression() { return nested(&ExpressionParser::disjunction); }

  std::vector<Expr> list() {
    tokens_.expect("(");
    std::vector<Expr> items;
    do {
      if (items.size() == kMaxListLength)
        fail(here(), fmt::format("over the limit of {} list items", kMaxListLength));
      items.push_back(expression());
    } while (tokens_.accept(","));
    if (!tokens_.accept(")")) tokens_.expected("',' or ')'");
    return items;
  }

 private:
  using Reader = Expr (ExpressionParser::*)();

  Offset here() const { return tokens_.peek().offset; }
  [[noreturn]] void fail(Offset offset, std::string_view message) const {
    tokens_.source().fail(offset, message);
  }

  Expr nested(Reader level) {
    if (++nesting_ > kMaxNesting)
      fail(here(), fmt::format("over the limit of {} levels of nesting", kMaxNesting));
    Expr result = (this->*level)();
    --nesting_;
    return result;
  }

  Expr node(Op op, std::vector<Expr> args, Offset offset, bool negated = false) const {
    Expr result = make({.op = op, .args = std::move(args), .negated = negated, .offset = offset});
    if (result->depth > kMaxDepth)
      fail(offset, fmt::format("over the limit of {} chained operators", kMaxDepth));
    if (result->size > kMaxNodes)
      fail(offset, fmt::format("over the limit of {} terms in a rule", kMaxNodes));
    return result;
  }

  static Expr constant(Value value, Type type, Offset offset) {
    return make({.op = Op::Literal, .type = type, .value = std::move(value), .offset = offset});
  }

  Expr chain(Op op, Reader operand) {
    const Offset start = here();
    std::vector<Expr> parts{(this->*operand)()};
    while (tokens_.accept(spelling_of(op))) parts.push_back((this->*operand)());
    return parts.size() == 1 ? parts[0] : node(op, std::move(parts), start);
  }

  Expr left_to_right(std::initializer_list<Op> ops, Reader operand) {
    Expr result = (this->*operand)();
    Offset sign = here();
    while (const std::optional<Op> op = accept_any(ops)) {
      result = node(*op, {result, (this->*operand)()}, sign);
      sign = here();
    }
    return result;
  }

  Expr disjunction() { return chain(Op::Or, &ExpressionParser::conjunction); }
  Expr conjunction() { return chain(Op::And, &ExpressionParser::negation); }
  Expr joined() { return left_to_right({Op::Concat}, &ExpressionParser::sum); }
  Expr sum() { return left_to_right({Op::Add, Op::Subtract}, &ExpressionParser::product); }
  Expr product() {
    return left_to_right({Op::Multiply, Op::Divide, Op::Remainder}, &ExpressionParser::signed_term);
  }

  Expr negation() {
    const Offset start = here();
    if (tokens_.accept("NOT")) return node(Op::Not, {nested(&ExpressionParser::negation)}, start);
    Expr result = comparison();
    while (tokens_.peek().is("IS")) {
      const Offset offset = tokens_.take().offset;
      const bool negated = tokens_.accept("NOT");
      const std::optional<Op> test = accept_any({Op::IsNull, Op::IsTrue, Op::IsFalse});
      if (!test) tokens_.expected("NULL, TRUE or FALSE");
      result = node(*test, {result}, offset, negated);
    }
    return result;
  }

  std::optional<Op> accept_any(std::initializer_list<Op> ops) {
    for (const Op op : ops) {
      if (tokens_.accept(spelling_of(op))) return op;
    }
    return std::nullopt;
  }

  std::optional<Op> accept_comparison() {
    if (tokens_.accept("!=")) return Op::NotEqual;
    return accept_any({Op::Equal, Op::NotEqual, Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual});
  }

  Expr comparison() {
    std::vector<Expr> args{joined()};
    const Offset offset = here();
    if (const std::optional<Op> op = accept_comparison()) {
      args.push_back(joined());
      if (const Offset next = here(); accept_comparison())
        fail(next, "comparisons don't chain; use AND or BETWEEN");
      return node(*op, std::move(args), offset);
    }
    if (tokens_.peek().is("~") || tokens_.peek().is("!~")) {
      const bool denies = tokens_.take().is("!~");
      return node(Op::Matches, {args[0], joined()}, offset, denies);
    }
    const bool negated = tokens_.accept("NOT");
    const std::optional<Op> op = accept_any({Op::In, Op::Between, Op::Like});
    if (!op && negated) tokens_.expected("IN, BETWEEN or LIKE");
    if (!op) return args[0];
    const Token& next = tokens_.peek();
    if (op == Op::In &&
        (next.kind == TokenKind::QuotedName || (next.kind == TokenKind::Word && !is_reserved(next.text)))) {
      return make({.op = Op::InList,
                   .args = args,
                   .negated = negated,
                   .name = tokens_.take().text,
                   .offset = next.offset});
    }
    if (op == Op::In) {
      for (Expr& item : list()) args.push_back(std::move(item));
    } else {
      args.push_back(joined());
      if (op == Op::Between) tokens_.expect("AND");
      if (op == Op::Between || tokens_.accept("ESCAPE")) args.push_back(joined());
    }
    return node(*op, std::move(args), offset, negated);
  }

  Expr signed_term() {
    const Offset start = here();
    if (tokens_.accept("+")) return nested(&ExpressionParser::signed_term);
    if (!tokens_.accept("-")) return zoned();
    if (tokens_.peek().kind == TokenKind::Number) return constant(-numeral(), Type::Number, start);
    return node(Op::Negate, {nested(&ExpressionParser::signed_term)}, start);
  }

  Expr zoned() {
    Expr time = term();
    if (!tokens_.peek().is("AT") || !tokens_.peek(1).is("TIME")) return time;
    const Offset offset = tokens_.take().offset;
    tokens_.take();
    tokens_.expect("ZONE");
    return node(Op::AtTimeZone, {time, term()}, offset);
  }

  Number numeral() {
    const Token& token = tokens_.take();
    const std::optional<Number> value = Number::parse(token.text);
    if (!value)
      fail(token.offset, fmt::format("overflow: a number has at most {} digits", Number::kMaxDigits));
    return *value;
  }

  Expr term() {
    const Offset start = here();
    const Token& token = tokens_.peek();
    const Token& next = tokens_.peek(1);
    if (token.kind == TokenKind::Number) return constant(numeral(), Type::Number, start);
    if (token.kind == TokenKind::Text) return constant(tokens_.take().text, Type::Text, start);
    if (tokens_.accept("NULL")) return constant({}, Type::Null, start);
    if (token.is("TRUE") || token.is("FALSE"))
      return constant(tokens_.take().is("TRUE"), Type::Boolean, start);
    if (tokens_.accept("CASE")) return case_branches(start);
    if (tokens_.accept("(")) {
      Expr inner = expression();
      tokens_.expect(")");
      return inner;
    }
    if ((token.is("DATE") || token.is("TIMESTAMP")) && next.kind == TokenKind::Text) return moment();
    if (token.is("INTERVAL") && (next.kind == TokenKind::Text || next.kind == TokenKind::Number))
      return interval();
    if (token.kind == TokenKind::Word && !is_reserved(token.text) && next.is("(")) return call();
    if (token.is(spelling_of(Op::Today)))
      return make({.op = Op::Today, .name = tokens_.take().text, .offset = start});
    if (!names_field(token, next)) tokens_.expected("a value or a field");
    return make({.op = Op::Field, .name = tokens_.take().text, .offset = start});
  }

  /// END, RULE and FIELD are common column names, so they count as names unless a statement follows.
  bool names_field(const Token& token, const Token& next) const {
    if (token.kind != TokenKind::Word) return token.kind == TokenKind::QuotedName;
    if (token.is("RULE") || token.is("FIELD")) {
      return next.kind == TokenKind::Symbol || next.kind == TokenKind::End || is_reserved(next.text) ||
             tokens_.starts_new_statement(1) || (next.is("AT") && tokens_.peek(3).is("ZONE"));
    }
    return token.is("END") || !is_reserved(token.text);
  }

  Expr moment() {
    const Token& keyword = tokens_.take();
    const Token& text = tokens_.take();
    const bool is_date = keyword.is("DATE");
    const std::optional<Number> value = is_date ? parse_date(text.text) : parse_timestamp(text.text);
    if (!value)
      fail(text.offset,
           is_date ? "not a date; write YYYY-MM-DD" : "not a timestamp; write YYYY-MM-DD HH:MM:SS");
    return constant(*value, is_date ? Type::Date : Type::Timestamp, keyword.offset);
  }

  Expr interval() {
    const Offset start = tokens_.take().offset;
    const Token& token = tokens_.take();
    std::string text = token.text;
    if (Number::parse(trim(text)) && tokens_.peek().kind == TokenKind::Word)
      text += " " + tokens_.take().text;
    const std::optional<Interval> value = parse_interval(text);
    if (!value)
      fail(token.offset,
           "not an interval; write '3 days', '90 minutes' or '6 months', and add months apart from days");
    return constant(value->size, value->in_months ? Type::Months : Type::Interval, start);
  }

  Expr call() {
    if (names_window_function(tokens_.peek())) return read_window(tokens_, [this] { return expression(); });
    const Token& name = tokens_.take();
    std::vector<std::string> known;
    for (const Operator& function : all_operators()) {
      if (function.most == 0 && function.op != Op::Now) continue;
      const std::string_view spelling = function.level == Level::Term ? function.spelling : function.alias;
      known.emplace_back(spelling);
      if (!name.is(spelling) && !name.is(function.alias)) continue;
      std::vector<Expr> args = arguments(function.op);
      if (args.size() > function.most) fail(args.back()->offset, "too many arguments for " + known.back());
      if (args.size() < function.fewest) fail(name.offset, "too few arguments for " + known.back());
      return node(function.op, std::move(args), name.offset);
    }
    const std::optional<std::string> guess = closest(to_upper(name.text), known);
    fail(name.offset,
         fmt::format("unknown function '{}'; {}", name.text,
                     guess ? "did you mean " + *guess + "?" : "the functions are " + join(known, ", ")));
  }

  std::vector<Expr> arguments(Op function) {
    if (function != Op::Now && function != Op::Extract) return list();
    std::vector<Expr> args;
    tokens_.expect("(");
    if (function == Op::Extract) {
      if (tokens_.peek().kind != TokenKind::Word)
        tokens_.expected("a part of a date, as in EXTRACT(HOUR FROM ...)");
      const Token& part = tokens_.take();
      tokens_.expect("FROM");
      args = {constant(to_lower(part.text), Type::Text, part.offset), expression()};
    }
    tokens_.expect(")");
    return args;
  }

  Expr case_branches(Offset start) {
    const Expr subject = tokens_.peek().is("WHEN") ? nullptr : expression();
    std::vector<Expr> args;
    do {
      tokens_.expect("WHEN");
      const Expr test = expression();
      args.push_back(subject ? node(Op::Equal, {subject, test}, test->offset) : test);
      tokens_.expect("THEN");
      args.push_back(expression());
    } while (tokens_.peek().is("WHEN"));
    args.push_back(tokens_.accept("ELSE") ? expression() : constant({}, Type::Null, here()));
    tokens_.expect("END");
    return node(Op::Case, std::move(args), start);
  }

  Tokens& tokens_;
  std::size_t nesting_ = 0;
};

}  // namespace

Expr read_expression(Tokens& tokens) {
  return ExpressionParser(tokens).expression();
}

std::vector<Expr> read_list(Tokens& tokens) {
  return ExpressionParser(tokens).list();
}

}  // namespace satbo::rules
