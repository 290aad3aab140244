#include "importers/dmn/feel.hpp"
#include "rules/calendar.hpp"

namespace satbo::importers {
namespace {

Expr of_number(Op op, const Expr& value) {
  return formula(op, Type::Number, {as_type(value, Type::Number)});
}

/// A half goes to the even neighbour.
Expr round_half_even(const Expr& value, const Expr& scale) {
  constexpr int kMostDigits = 18;
  const int digits = constant_whole(scale, 0, kMostDigits);
  const Expr two = rules::number(2);
  const auto rounded = [&](const Expr& exact) { return formula(Op::Round, Type::Number, {exact, scale}); };
  const Expr nearest = rounded(as_type(value, Type::Number));
  const Expr is_half = comparison(Op::Equal, of_number(Op::Abs, arithmetic(Op::Subtract, nearest, value)),
                                  rules::number(rules::Number::decimal(5, digits + 1)));
  return first_of({{is_half, arithmetic(Op::Multiply, two, rounded(arithmetic(Op::Divide, value, two)))}},
                  nearest);
}

/// Null if any value is.
Expr summary_of(const std::string& name, const std::vector<Expr>& values) {
  Expr result = as_type(values[0], Type::Number);
  std::vector<Expr> gaps{is_missing(result)};
  const bool adds = name == "sum" || name == "mean";
  for (std::size_t i = 1; i < values.size(); ++i) {
    gaps.push_back(is_missing(values[i]));
    result = adds ? arithmetic(Op::Add, result, values[i])
                  : formula(name == "min" ? Op::Least : Op::Greatest, Type::Number,
                            {result, as_type(values[i], Type::Number)});
  }
  if (name == "mean") return arithmetic(Op::Divide, result, rules::number(values.size()));
  return adds ? result : first_of({{any_of(gaps), null_value()}}, result);
}

Expr feel_call_on_one(const std::string& name, const Expr& value, const FeelScope& scope) {
  if (name == "not") return negate(as_type(value, Type::Boolean));
  if (name == "abs") return of_number(Op::Abs, value);
  if (name == "floor") return of_number(Op::Floor, value);
  if (name == "ceiling") return of_number(Op::Ceil, value);
  if (name == "string length") return formula(Op::Length, Type::Number, {as_type(value, Type::Text)});
  if (name == "upper case" || name == "lower case") {
    const Expr changed =
        formula(name == "upper case" ? Op::Upper : Op::Lower, Type::Text, {as_type(value, Type::Text)});
    return scope.model.with_caveat(changed, scope.place, name + "() is exact for ASCII text only");
  }
  if (name != "date") return nullptr;
  const std::string& text = constant_text(value);
  const std::optional<rules::Number> day = rules::parse_date(text);
  return day && rules::format_value(*day, Type::Date) == text ? rules::literal(*day, Type::Date) : nullptr;
}

Expr feel_call_on_two(const std::string& name, const Expr& left, const Expr& right) {
  if (name == "decimal") return round_half_even(left, right);
  if (name == "modulo") {
    const Expr times = of_number(Op::Floor, arithmetic(Op::Divide, left, right));
    return arithmetic(Op::Subtract, left, arithmetic(Op::Multiply, right, times));
  }
  if (name != "contains" && name != "starts with" && name != "ends with") return nullptr;
  return has_part(left, constant_text(right), name == "starts with", name == "ends with");
}

}  // namespace

const std::vector<std::string>& feel_functions() {
  static const std::vector<std::string> kNames{
      "not",        "abs",  "floor",   "ceiling", "string length", "upper case",
      "lower case", "date", "decimal", "modulo",  "contains",      "starts with",
      "ends with",  "min",  "max",     "sum",     "mean"};
  return kNames;
}

Expr call_feel_function(const std::string& name, const std::vector<Datum>& args, const FeelScope& scope) {
  const bool summarises = name == "min" || name == "max" || name == "sum" || name == "mean";
  std::vector<Expr> values;
  if (summarises && args.size() == 1) {
    for (const Scalar& item : fixed_items(args[0])) values.push_back(item.value);
  } else {
    for (const Datum& arg : args) values.push_back(arg->scalar().value);
  }
  Expr result;
  if (summarises && !values.empty()) {
    result = summary_of(name, values);
  } else if (values.size() == 1) {
    result = feel_call_on_one(name, values[0], scope);
  } else if (values.size() == 2) {
    result = feel_call_on_two(name, values[0], values[1]);
  }
  if (!result) throw Refusal("this use of " + name + "() can't be translated");
  return result;
}

}  // namespace satbo::importers
