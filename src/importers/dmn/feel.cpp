#include "importers/dmn/feel.hpp"

#include <algorithm>

#include "base/json.hpp"

namespace satbo::importers {
namespace {

class FeelParser {
 public:
  FeelParser(std::string_view text, const FeelScope& scope)
      : in_(text, {.has_comments = true}), scope_(scope) {}

  Datum whole() {
    Datum result = expression();
    in_.expect_end();
    return result;
  }

  Expr whole_tests(const Datum& subject) {
    Scanner dash = in_;
    dash.accept("-");
    if (dash.rest().empty()) return truth(true);
    subject_ = subject;
    const bool denies = in_.accept("not");
    if (denies) in_.expect("(");
    const Expr passes = tests(subject);
    if (denies) in_.expect(")");
    in_.expect_end();
    return where_true(denies ? negate(passes) : passes);
  }

 private:
  static const Expr& value(const Datum& datum) { return datum->scalar().value; }

  Expr tests(const Datum& subject) {
    std::vector<Expr> alternatives;
    do {
      alternatives.push_back(test(subject, true));
    } while (in_.accept(","));
    return any_of(alternatives);
  }

  /// After `in`, a test ends where a comparison would.
  Expr test(const Datum& subject, bool stands_alone) {
    const Nesting nesting(depth_);
    if (const std::optional<Op> op = read_order(in_)) return ordered(*op, subject, sum());
    if (in_.accept("!=")) return negate(identical(value(subject), value(sum())));
    if (in_.accept("=")) return identical(value(subject), value(sum()));
    if (const std::optional<Interval> ends = interval()) return ends->holds(value(subject));
    const std::size_t uses = uses_of_subject_;
    const Datum other = stands_alone ? expression() : sum();
    if (stands_alone && uses_of_subject_ > uses) return as_type(value(other), Type::Boolean);
    if (other->items) {
      std::vector<Expr> alternatives;
      for (const Scalar& item : fixed_items(other))
        alternatives.push_back(identical(value(subject), item.value));
      return any_of(alternatives);
    }
    if (value(other)->type == Type::Boolean && value(other)->op != Op::Literal &&
        value(subject)->type != Type::Boolean)
      throw Refusal("engines differ on a cell that is a condition and has no ? in it");
    return identical(value(subject), value(other));
  }

  /// Reads one if it is next. Only the dots tell it from a list or from parentheses.
  std::optional<Interval> interval() {
    const Scanner start = in_;
    Interval ends;
    if (in_.accept("(") || in_.accept("]")) {
      ends.above = Op::Greater;
    } else if (!in_.accept("[")) {
      return std::nullopt;
    }
    if (!has_dots_ahead()) {
      in_ = start;
      return std::nullopt;
    }
    ends.low = value(sum());
    in_.expect("..");
    ends.high = value(sum());
    ends.read_closing(in_);
    return ends;
  }

  bool has_dots_ahead() {
    const std::string_view rest = in_.rest();
    int open = 0;
    bool is_quoted = false;
    for (std::size_t at = 0; at < rest.size() && open >= 0; ++at) {
      if (rest[at] == '"') is_quoted = !is_quoted;
      if (is_quoted) continue;
      if (open == 0 && (rest[at] == ',' || rest.substr(at).starts_with(".."))) return rest[at] == '.';
      open += rest[at] == '(' || rest[at] == '[' ? 1 : rest[at] == ')' || rest[at] == ']' ? -1 : 0;
    }
    return false;
  }

  static Expr ordered(Op op, const Datum& left, const Datum& right) {
    if (shared_type({value(left), value(right)}) == Type::Boolean) throw Refusal("booleans have no order");
    return comparison(op, value(left), value(right));
  }

  Datum expression() {
    const Nesting nesting(depth_);
    if (!in_.accept("if")) return connected(Op::Or);
    const Expr condition = as_type(value(expression()), Type::Boolean);
    in_.expect("then");
    const Datum yes = expression();
    in_.expect("else");
    return choice_of({{condition, yes}, {truth(true), expression()}});
  }

  Datum connected(Op op) {
    const auto operand = [&] { return op == Op::Or ? connected(Op::And) : relation(); };
    Datum left = operand();
    while (in_.accept(op == Op::Or ? "or" : "and")) {
      const std::vector<Expr> sides{as_type(value(left), Type::Boolean),
                                    as_type(value(operand()), Type::Boolean)};
      left = single(op == Op::Or ? any_of(sides) : all_of(sides));
    }
    return left;
  }

  Datum relation() {
    Datum left = sum();
    if (in_.accept("between")) {
      const Expr above = ordered(Op::GreaterEqual, left, sum());
      in_.expect("and");
      return single(all_of({above, ordered(Op::LessEqual, left, sum())}));
    }
    if (in_.accept("in")) {
      if (const std::optional<Interval> ends = interval()) return single(ends->holds(value(left)));
      if (!in_.accept("(")) return single(membership(left));
      const Expr passes = tests(left);
      in_.expect(")");
      return single(passes);
    }
    const std::string_view rest = in_.rest();
    return rest.starts_with("!=") || rest.find_first_of("<>=") == 0 ? single(test(left, false)) : left;
  }

  /// An input might be a list, so only what is written out will do.
  Expr membership(const Datum& subject) {
    if (in_.rest().find_first_of("[<>=!\"0123456789") != 0) in_.expected("a list, an interval or tests");
    return test(subject, false);
  }

  Datum sum() {
    Datum left = product();
    while (in_.sees("+") || in_.sees("-")) {
      const bool adds = in_.accept("+") || !in_.accept("-");
      const Expr right = value(product());
      left = single(arithmetic(adds ? scope_.model.meaning_of_plus(value(left), right) : Op::Subtract,
                               value(left), right));
    }
    return left;
  }

  Datum product() {
    Datum left = raised();
    while (in_.sees("*") || in_.sees("/")) {
      const bool multiplies = in_.accept("*") || !in_.accept("/");
      left = single(arithmetic(multiplies ? Op::Multiply : Op::Divide, value(left), value(raised())));
    }
    return left;
  }

  /// A sign binds tighter than **, which groups from the left.
  Datum raised() {
    Datum base = signed_term();
    while (in_.accept("**")) base = single(power(value(base), value(signed_term())));
    return base;
  }

  Datum signed_term() {
    const Nesting nesting(depth_);
    if (in_.accept("-"))
      return single(formula(Op::Negate, Type::Number, {as_type(value(signed_term()), Type::Number)}));
    Datum found = term();
    while (!in_.sees("..") && in_.accept(".")) {
      std::string key = longest(found->keys);
      if (key.empty() || !in_.accept(key)) key = in_.word();
      if (key.empty()) in_.expected("a name");
      // Null has no members, but a date has, and those can't be translated.
      if (!is_constant(found->hides, false)) throw Refusal("the property '" + key + "' can't be translated");
      found = Datum(found->member(key));
    }
    return found;
  }

  static const std::string& name_in(const std::string& name) { return name; }
  template <class Value>
  static const std::string& name_in(const std::pair<const std::string, Value>& entry) {
    return entry.first;
  }

  template <class Names>
  std::string longest(const Names& names) {
    std::string best;
    for (const auto& entry : names) {
      const std::string& name = name_in(entry);
      if (name.size() > best.size() && in_.sees(name)) best = name;
    }
    return best;
  }

  Datum text() {
    const std::string_view rest = in_.rest();
    std::size_t end = 1;
    while (end < rest.size() && rest[end] != '"') end += rest[end] == '\\' ? 2 : 1;
    // Its escapes are JSON's.
    const Json parsed = Json::parse(rest.substr(0, end + 1), nullptr, false);
    if (!parsed.is_string()) in_.expected("text with plain escapes and a closing quote");
    in_.skip(end + 1);
    return single(text_value(parsed.get<std::string>()));
  }

  std::vector<Datum> until(std::string_view closing) {
    std::vector<Datum> values;
    while (!in_.accept(closing)) {
      if (!values.empty()) in_.expect(",");
      values.push_back(expression());
    }
    return values;
  }

  Datum term() {
    if (const std::optional<rules::Number> number = in_.number()) return single(rules::number(*number));
    if (in_.sees("\"")) return text();
    if (in_.sees("if")) return expression();
    if (subject_ && in_.accept("?")) {
      ++uses_of_subject_;
      return subject_;
    }
    if (in_.accept("(")) {
      Datum inner = expression();
      in_.expect(")");
      return inner;
    }
    if (!in_.accept("[")) return named();
    Guarded items;
    for (const Datum& item : until("]")) items.emplace_back(truth(true), item);
    return list_of(items);
  }

  Datum named() {
    const std::string name = longest(scope_.values);
    const std::string own = longest(scope_.functions);
    const std::string function = own.empty() ? longest(feel_functions()) : own;
    if (Scanner call = in_; function.size() >= name.size() && call.accept(function) && call.accept("(")) {
      in_ = call;
      const std::vector<Datum> args = until(")");
      return own.empty() ? single(call_feel_function(function, args, scope_))
                         : scope_.functions.at(own).call(args);
    }
    if (in_.accept(name)) return scope_.values.at(name);
    const std::string word = in_.word();
    if (word == "null") return single(null_value());
    if (word == "true" || word == "false") return single(truth(word == "true"));
    if (word.empty()) in_.expected("a value");
    if (word == "for" || word == "some" || word == "every" || in_.sees("("))
      throw Refusal("'" + word + "' can't be translated");
    return scope_.free_name(word);
  }

  Scanner in_;
  const FeelScope& scope_;
  /// What ? stands for.
  Datum subject_;
  std::size_t uses_of_subject_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Datum translate_feel(std::string_view text, const FeelScope& scope) {
  return FeelParser(text, scope).whole();
}

Expr translate_feel_tests(std::string_view text, const Datum& subject, const FeelScope& scope) {
  return FeelParser(text, scope).whole_tests(subject);
}

}  // namespace satbo::importers
