// Recursive descent with SQL's precedence: OR, AND, NOT, IS, comparisons, sums, products, signs.
#include "rules/expression_parser.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/limits.hpp"
#include "rules/spelling.hpp"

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
  using Level = Expr (ExpressionParser::*)();

  Offset here() const { return tokens_.peek().offset; }
  [[noreturn]] void fail(Offset offset, std::string_view message) const {
    tokens_.source().fail(offset, message);
  }

  Expr nested(Level level) {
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

  Expr chain(Op op, Level operand) {
    const Offset start = here();
    std::vector<Expr> parts{(this->*operand)()};
    while (tokens_.accept(spelling_of(op))) parts.push_back((this->*operand)());
    return parts.size() == 1 ? parts[0] : node(op, std::move(parts), start);
  }

  Expr left_to_right(Op first, Op second, Level operand) {
    Expr result = (this->*operand)();
    while (tokens_.peek().is(spelling_of(first)) || tokens_.peek().is(spelling_of(second))) {
      const Token& sign = tokens_.take();
      result = node(sign.is(spelling_of(first)) ? first : second, {result, (this->*operand)()}, sign.offset);
    }
    return result;
  }

  Expr disjunction() { return chain(Op::Or, &ExpressionParser::conjunction); }
  Expr conjunction() { return chain(Op::And, &ExpressionParser::negation); }
  Expr sum() { return left_to_right(Op::Add, Op::Subtract, &ExpressionParser::product); }
  Expr product() { return left_to_right(Op::Multiply, Op::Divide, &ExpressionParser::signed_term); }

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
    std::vector<Expr> args{sum()};
    const Offset offset = here();
    if (const std::optional<Op> op = accept_comparison()) {
      args.push_back(sum());
      if (const Offset next = here(); accept_comparison())
        fail(next, "comparisons don't chain; use AND or BETWEEN");
      return node(*op, std::move(args), offset);
    }
    const bool negated = tokens_.accept("NOT");
    const std::optional<Op> op = accept_any({Op::In, Op::Between, Op::Like});
    if (!op && negated) tokens_.expected("IN, BETWEEN or LIKE");
    if (!op) return args[0];
    if (op == Op::In) {
      for (Expr& item : list()) args.push_back(std::move(item));
    } else {
      args.push_back(sum());
      if (op == Op::Between) tokens_.expect("AND");
      if (op == Op::Between || tokens_.accept("ESCAPE")) args.push_back(sum());
    }
    return node(*op, std::move(args), offset, negated);
  }

  Expr signed_term() {
    const Offset start = here();
    if (tokens_.accept("+")) return nested(&ExpressionParser::signed_term);
    if (!tokens_.accept("-")) return term();
    if (tokens_.peek().kind == TokenKind::Number) return constant(-numeral(), Type::Number, start);
    return node(Op::Negate, {nested(&ExpressionParser::signed_term)}, start);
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
    if (!names_field(token, next)) tokens_.expected("a value or a field");
    return make({.op = Op::Field, .name = tokens_.take().text, .offset = start});
  }

  /// END, RULE and FIELD are common column names, so they count as names unless a statement follows.
  bool names_field(const Token& token, const Token& next) const {
    if (token.kind != TokenKind::Word) return token.kind == TokenKind::QuotedName;
    if (token.is("RULE") || token.is("FIELD")) {
      return next.kind == TokenKind::Symbol || next.kind == TokenKind::End || is_reserved(next.text) ||
             tokens_.starts_new_statement(1);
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
    const Token& name = tokens_.take();
    std::vector<std::string> known;
    for (const Op op : {Op::Abs, Op::Coalesce, Op::Round, Op::Length, Op::Lower, Op::Upper}) {
      known.emplace_back(spelling_of(op));
      if (!name.is(known.back())) continue;
      std::vector<Expr> args = list();
      if (op != Op::Coalesce && args.size() > (op == Op::Round ? 2 : 1)) {
        fail(args.back()->offset, "too many arguments for " + known.back());
      }
      return node(op, std::move(args), name.offset);
    }
    fail(name.offset,
         fmt::format("unknown function '{}'; the functions are {}", name.text, join(known, ", ")));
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
