#include "importers/gorules/zen.hpp"

namespace satbo::importers {
namespace {

class ZenParser {
 public:
  ZenParser(std::string_view text, const ZenScope& scope, bool is_cell)
      : in_(text, {.groups_digits = true}), scope_(scope), is_cell_(is_cell) {}

  ZenValue whole() {
    ZenValue value = is_cell_ ? tests() : expression();
    in_.expect_end();
    return value;
  }

 private:
  /// In a cell, `and`, `or` and the comma all join from the left, with no precedence.
  ZenValue tests() {
    ZenValue left = test();
    while (true) {
      const bool both = in_.accept("and");
      if (!both && !in_.accept("or") && !in_.accept(",")) return left;
      left = zen_connect(both ? Op::And : Op::Or, left, test());
    }
  }

  ZenValue test() {
    const ZenValue subject{scope_.dollar};
    if (std::optional<ZenValue> compared = compared_with(subject)) return *compared;
    ZenValue value = sum();
    if (std::optional<ZenValue> compared = compared_with(value)) return *compared;
    if (value.is_test) return value;
    if (has_fallback_) throw Refusal("a cell with ?? needs a comparison");
    if (value.interval || (value.datum->items && has_list_)) return zen_in(subject, value);
    return zen_equal(subject, value);
  }

  ZenValue expression() {
    const Nesting nesting(depth_);
    ZenValue condition = connected(Op::Or);
    if (!in_.accept("?")) return condition;
    if (is_cell_) throw Refusal("a choice with ? can't be translated in a cell");
    const ZenValue yes = expression();
    in_.expect(":");
    const ZenValue no = expression();
    const Expr chosen = as_type(condition.value(), Type::Boolean);
    const Expr fails =
        any_of({condition.unusable(), all_of({chosen, yes.fails}), all_of({negate(chosen), no.fails})});
    return {choice_of({{chosen, yes.datum}, {truth(true), no.datum}}), fails, is_constant(fails, false)};
  }

  ZenValue connected(Op op) {
    const auto operand = [&] { return op == Op::Or ? connected(Op::And) : relation(); };
    ZenValue left = operand();
    while (in_.accept(op == Op::Or ? "or" : "and")) {
      if (is_cell_) throw Refusal("the engine can't read 'and' or 'or' inside brackets in a cell");
      left = zen_connect(op, left, operand());
    }
    return left;
  }

  ZenValue relation() {
    ZenValue left = sum();
    while (std::optional<ZenValue> compared = compared_with(left)) left = *compared;
    return left;
  }

  std::optional<ZenValue> compared_with(const ZenValue& left) {
    if (in_.accept("==")) return zen_equal(left, sum());
    if (in_.accept("!=")) return zen_not(zen_equal(left, sum()));
    if (in_.accept("in")) return zen_in(left, sum());
    if (in_.accept("not in")) return zen_not(zen_in(left, sum()));
    const std::optional<Op> op = read_order(in_);
    if (!op) return std::nullopt;
    const ZenValue right = sum();
    ZenValue result =
        zen_strict(comparison(*op, as_type(left.value(), Type::Number), as_type(right.value(), Type::Number)),
                   {left, right});
    result.is_test = true;
    return result;
  }

  ZenValue sum() {
    ZenValue left = product();
    while (in_.sees("+") || in_.sees("-")) {
      const bool adds = in_.accept("+") || !in_.accept("-");
      const ZenValue right = product();
      const Op op = adds ? scope_.model.meaning_of_plus(left.value(), right.value()) : Op::Subtract;
      left = zen_strict(arithmetic(op, left.value(), right.value()), {left, right});
    }
    return left;
  }

  ZenValue product() {
    ZenValue left = raised();
    while (true) {
      const Op op = in_.accept("*")   ? Op::Multiply
                    : in_.accept("/") ? Op::Divide
                    : in_.accept("%") ? Op::Remainder
                                      : Op::Literal;
      if (op == Op::Literal) return left;
      const ZenValue right = raised();
      left = zen_strict(arithmetic(op, left.value(), right.value()), {left, right});
      const Expr by_zero = comparison(Op::Equal, right.value(), rules::number(0));
      if (op == Op::Remainder) left.fails = any_of({left.fails, by_zero});
      if (op == Op::Divide) left.datum = single(Scalar{left.value(), !is_constant(by_zero, false)});
    }
  }

  ZenValue raised() {
    const Nesting nesting(depth_);
    ZenValue base = with_fallback();
    if (!in_.accept("^")) return base;
    const ZenValue exponent = raised();
    constexpr int kHighest = 40;
    if (base.value()->op != Op::Literal) constant_whole(exponent.value(), 0, kHighest);
    return zen_strict(power(base.value(), exponent.value()), {base, exponent});
  }

  ZenValue with_fallback() {
    ZenValue left = signed_term();
    while (in_.accept("??")) {
      has_fallback_ = true;
      const ZenValue right = signed_term();
      if (left.datum->items || !left.datum->scalar().nullable) continue;
      const std::vector<Expr> sides{left.value(), right.value()};
      const Expr fails = any_of({left.fails, all_of({is_missing(sides[0]), right.fails})});
      left = {
          single(Scalar{formula(Op::Coalesce, shared_type(sides), sides), right.datum->scalar().nullable}),
          fails, is_constant(fails, false)};
    }
    return left;
  }

  ZenValue signed_term() {
    const Nesting nesting(depth_);
    if (in_.accept("not") || in_.accept("!")) return zen_not(product());
    const bool negative = in_.accept("-");
    if (!negative && !in_.accept("+")) return members(term());
    const ZenValue operand = signed_term();
    const Expr value = as_type(operand.value(), Type::Number);
    return zen_strict(negative ? formula(Op::Negate, Type::Number, {value}) : value, {operand});
  }

  ZenValue members(ZenValue value) {
    while (!in_.sees("..") && in_.accept(".")) {
      const std::string key = in_.word();
      if (key.empty() || in_.sees("(")) throw Refusal("the method " + key + "() can't be translated");
      value = zen_lenient(value.datum->member(key), {value});
    }
    if (value.datum->input) scope_.read.insert(*value.datum->input);
    return value;
  }

  std::optional<std::string> quoted() {
    std::optional<std::string> text = in_.between("'");
    return text ? text : in_.between("\"");
  }

  ZenValue term() {
    if (const std::optional<rules::Number> value = in_.number()) return {single(rules::number(*value))};
    if (const std::optional<std::string> text = quoted()) return {single(text_value(*text))};
    if (const std::optional<std::string> text = in_.between("`")) return filled_in(*text);
    if (in_.accept("(")) {
      ZenValue inner = expression();
      if (in_.sees("..")) return interval(Op::Greater, inner);
      in_.expect(")");
      return inner;
    }
    if (in_.accept("[")) return list();
    if (in_.accept("{")) return object();
    if (in_.rest().starts_with("$")) return dollar();
    const std::string name = in_.word();
    if (name.empty()) in_.expected("a value");
    if (name == "null") return {single(null_value())};
    if (name == "true" || name == "false") return {single(truth(name == "true"))};
    if (!in_.accept("(")) return {scope_.input->member(name)};
    std::vector<ZenValue> args;
    while (!in_.accept(")")) {
      if (!args.empty()) in_.expect(",");
      if (in_.sees("#")) throw Refusal("the function " + name + "() over a list can't be translated");
      args.push_back(expression());
    }
    return zen_call(name, args, scope_);
  }

  ZenValue dollar() {
    const std::string_view rest = in_.rest();
    if (!scope_.dollar || (rest.size() > 1 && std::isalpha(static_cast<unsigned char>(rest[1])) != 0))
      in_.expected("a field");
    in_.skip(1);
    return {scope_.dollar};
  }

  ZenValue interval(Op above, const ZenValue& low) {
    in_.expect("..");
    const ZenValue high = sum();
    Interval ends{.above = above,
                  .low = as_type(low.value(), Type::Number),
                  .high = as_type(high.value(), Type::Number)};
    // To the engine, a square bracket that faces outward means the outside of the interval, or a part of it.
    if (in_.sees("[")) in_.expected("] or )");
    ends.read_closing(in_);
    return {.datum = unknown_list(), .fails = any_of({low.unusable(), high.unusable()}), .interval = ends};
  }

  /// An interval is a list to the engine, but not one whose items are at hand.
  static Datum unknown_list() { return list_of({{null_value(), absent()}}); }

  ZenValue list() {
    std::vector<ZenValue> values;
    Guarded items;
    while (!in_.accept("]")) {
      if (!values.empty()) in_.expect(",");
      values.push_back(expression());
      if (values.size() == 1 && in_.sees("..")) return interval(Op::GreaterEqual, values[0]);
      items.emplace_back(truth(true), values.back().datum);
    }
    has_list_ = true;
    return zen_lenient(list_of(std::move(items)), values);
  }

  ZenValue object() {
    std::vector<ZenValue> values;
    Datum made = absent();
    do {
      if (!values.empty() && in_.sees("}")) break;
      const std::string key = quoted().value_or("");
      const std::string name = key.empty() ? in_.word() : key;
      if (name.empty()) in_.expected("a key");
      in_.expect(":");
      values.push_back(expression());
      made = with_member(made, name, values.back().datum);
    } while (in_.accept(","));
    in_.expect("}");
    return zen_lenient(made, values);
  }

  /// `text ${value} text`
  ZenValue filled_in(std::string_view text) {
    std::vector<ZenValue> values;
    Expr joined = text_value(std::string(text.substr(0, text.find("${"))));
    for (std::size_t start = text.find("${"); start != std::string_view::npos;) {
      const std::size_t end = text.find('}', start);
      if (end == std::string_view::npos) throw Refusal("a ${ is never closed");
      values.push_back(
          zen_call("string", {translate_zen(text.substr(start + 2, end - start - 2), scope_)}, scope_));
      start = text.find("${", end);
      joined = arithmetic(Op::Concat, arithmetic(Op::Concat, joined, values.back().value()),
                          text_value(std::string(text.substr(0, start).substr(end + 1))));
    }
    return zen_lenient(single(Scalar{joined, false}), values);
  }

  Scanner in_;
  const ZenScope& scope_;
  bool is_cell_;
  bool has_fallback_ = false;
  bool has_list_ = false;
  std::size_t depth_ = 0;
};

}  // namespace

ZenValue translate_zen(std::string_view text, const ZenScope& scope) {
  return ZenParser(text, scope, false).whole();
}

ZenValue translate_zen_test(std::string_view text, const ZenScope& scope) {
  return ZenParser(text, scope, true).whole();
}

}  // namespace satbo::importers
