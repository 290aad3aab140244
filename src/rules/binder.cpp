#include "rules/binder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"
#include "rules/definitions.hpp"
#include "rules/inference.hpp"
#include "rules/limits.hpp"
#include "rules/literal_operands.hpp"
#include "rules/operators.hpp"
#include "rules/parser.hpp"
#include "rules/signatures.hpp"
#include "rules/time_constants.hpp"
#include "rules/value_list.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

bool is_difference_in_days(const Expr& expr) {
  if (expr->op == Op::Abs || expr->op == Op::Negate) return is_difference_in_days(expr->args[0]);
  return expr->op == Op::Subtract && expr->type == Type::Number && expr->args[0]->type == Type::Date;
}

Expr as_interval(const Expr& days) {
  Node node = *days;
  node.type = Type::Interval;
  if (node.op != Op::Subtract) node.args[0] = as_interval(node.args[0]);
  return make(std::move(node));
}

class Binder {
 public:
  Binder(const Source& source, Schema& schema, const Notices& notices)
      : source_(source), schema_(schema), notices_(notices) {}

  Expr condition(const Expr& expr) {
    Expr bound = resolve(expr);
    need(bound, Type::Boolean);
    return bound;
  }

  /// Each definition is bound once, however often it is used.
  Expr derived(const Expr& use) {
    Expr& value = definitions_[use->args[0]];
    if (!value) value = definition(*use);
    Node node = *use;
    node.args = {value};
    if (value->type != Type::Null) node.type = value->type;
    return make(std::move(node));
  }

 private:
  Expr definition(const Node& field) {
    Expr value = coerce_literal(resolve(field.args[0]), field.type);
    if (value->type == Type::Months)
      source_.fail(value->offset, "months and years vary in length; add them to a date, or use days");
    if (!common_type(field.type, value->type)) need(value, field.type);
    if (field.type == Type::Date && value->type == Type::Timestamp)
      return make(Op::DateTrunc, Type::Date, {literal(std::string("day"), Type::Text), value});
    // A rounding that can change nothing would only slow the solver.
    const std::optional<int> scale =
        value->op == Op::Round ? scale_of(value->args[0], schema_, true) : std::nullopt;
    return scale && *scale <= whole_operand(*value, 1) ? value->args[0] : value;
  }

  std::string what_is(const Expr& expr) const {
    if (expr->op != Op::Field && expr->op != Op::Derived) return std::string(describe(expr->type));
    return fmt::format("'{}', which is {}", expr->name,
                       expr->type == Type::Boolean ? "a boolean" : describe(expr->type));
  }

  void need(const Expr& expr, Type type) const {
    if (expr->type == type || expr->type == Type::Null) return;
    source_.fail(expr->offset, fmt::format("expected {}, found {}", describe(type), what_is(expr)));
  }

  void warn(Offset offset, std::string_view message) const {
    constexpr std::size_t kMostWarnings = 20;
    if (++warnings_ <= kMostWarnings)
      notices_.warn(source_.point_at(offset, "warning: " + std::string(message)));
  }

  Expr resolve(const Expr& expr) {
    if (expr->op == Op::Derived) return derived(expr);
    Node node = *expr;
    if (node.op == Op::Today) {
      // A column had that name before the word meant anything.
      if (find_field(schema_, node.name)) node.op = Op::Field;
      if (node.op == Op::Today) node.name = spelling_of(Op::Today);
    }
    for (Expr& arg : node.args) arg = resolve(arg);
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      if (node.args[i]->type == Type::Months && (i != 1 || (node.op != Op::Add && node.op != Op::Subtract))) {
        source_.fail(node.args[i]->offset,
                     "months and years vary in length; add them to a date, or use days");
      }
    }
    if (node.op == Op::Window) return window(node.window->with_parts(node.args), node.offset);
    node.type = type_of(node);
    return make(std::move(node));
  }

  Expr window(Window bound, Offset offset) {
    const Aggregate function = bound.function;
    const Type type = bound.operand->type;
    need(bound.filter, Type::Boolean);
    if (function == Aggregate::Sum || function == Aggregate::Average) need(bound.operand, Type::Number);
    const bool is_extreme = function == Aggregate::Min || function == Aggregate::Max;
    if (!bound.counts() &&
        (type == Type::Null || type > Type::Timestamp || (is_extreme && type == Type::Boolean)))
      source_.fail(bound.operand->offset, "this window function can't take " + what_is(bound.operand));
    bound.fallback = coerce_literal(bound.fallback, type);
    if (!common_type(type, bound.fallback->type)) need(bound.fallback, type);
    if (bound.frame.measures_key()) measure(bound.frame, bound.order[0].value);
    const auto column = [&](Aggregate wanted) {
      bound.function = wanted;
      Node node = *window_column(bound, schema_);
      node.offset = offset;
      return make(std::move(node));
    };
    if (function != Aggregate::Average) return column(function);
    return make({.op = Op::Divide,
                 .type = Type::Number,
                 .args = {column(Aggregate::Sum), column(Aggregate::Count)},
                 .offset = offset});
  }

  /// Checks that the frame's distances suit the sort key. Beside a date, a number is days.
  void measure(Frame& frame, const Expr& key) const {
    if (key->type == Type::Date && !std::exchange(frame.in_time, true)) {
      for (std::optional<Number>* distance : {&frame.start, &frame.end}) {
        if (*distance) **distance = **distance * kSecondsPerDay;
      }
    }
    if (frame.in_time ? is_time(key->type) : key->type == Type::Number) return;
    source_.fail(key->offset, fmt::format("this RANGE needs an ORDER BY of {}, found {}",
                                          frame.in_time ? "dates or timestamps" : "numbers", what_is(key)));
  }

  Type type_of(Node& node) {
    switch (operator_of(node.op).typing) {
      case Typing::Own: return node.op == Op::Field ? field(node) : node.type;
      case Typing::Fixed: return fixed(node);
      case Typing::Compared:
        if (node.op == Op::InList) fit_list(node);
        unify(node);
        settle_time_constants(node, schema_, source_, std::bind_front(&Binder::warn, this));
        warn_of_surprises(node);
        return Type::Boolean;
      case Typing::Chosen: return unify(node);
      case Typing::Arithmetic: return arithmetic(node);
      case Typing::Signed: break;
    }
    if (node.args[0]->type == Type::Interval) return Type::Interval;
    need(node.args[0], Type::Number);
    return Type::Number;
  }

  Type fixed(Node& node) const {
    const Operator& info = operator_of(node.op);
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      const Type wanted = info.operand(i);
      node.args[i] = coerce_literal(node.args[i], wanted);
      if (wanted != Type::Null && (wanted != Type::Date || node.args[i]->type != Type::Timestamp))
        need(node.args[i], wanted);
    }
    check_literal_operands(node, source_);
    const bool keeps_clock = node.op == Op::DateTrunc && date_part_of(node) >= DatePart::Hour;
    return keeps_clock ? Type::Timestamp : info.result;
  }

  /// Gives a list the type of what is looked up in it, and spells out a short one.
  void fit_list(Node& node) const {
    const Type type = node.args[0]->type;
    const std::string what =
        fmt::format("cannot look up {} in the list '{}'", what_is(node.args[0]), node.name);
    if (node.list->type() == Type::Text &&
        (is_time(type) || (type == Type::Number && !node.list->file().empty()))) {
      try {
        node.list = node.list->as_type(is_time(type) ? Type::Timestamp : type);
      } catch (const InputError& error) {
        source_.fail(node.offset, fmt::format("{}: {}", what, error.what()));
      }
    }
    const ValueList& list = *node.list;
    if (!common_type(type, list.type()))
      source_.fail(node.offset, fmt::format("{}, whose values are each {}", what, describe(list.type())));
    if (list.values().empty()) warn(node.offset, fmt::format("the list '{}' is empty", node.name));
    if (list.values().empty() || list.values().size() > kShortList) return;
    for (const Value& value : list.values()) {
      const bool is_day = type == Type::Date && (std::get<Number>(value) / kSecondsPerDay).is_whole();
      node.args.push_back(literal(value, is_day ? Type::Date : list.type()));
    }
    node.op = Op::In;
    node.list.reset();
  }

  Type field(Node& node) const {
    const std::optional<std::size_t> found = find_field(schema_, node.name);
    if (!found) source_.fail(node.offset, explain_unknown_field(schema_, node.name));
    node.field = *found;
    node.name = schema_[*found].name;
    node.window = schema_[*found].window;
    return schema_[*found].type;
  }

  /// Brings the operands, or a CASE's results, to one type.
  Type unify(Node& node) const {
    std::vector<Expr*> values;
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      if (!is_branch(node, i)) {
        need(node.args[i], Type::Boolean);
      } else {
        values.push_back(&node.args[i]);
      }
    }
    const auto leading =
        std::ranges::find_if(values, [](Expr* value) { return (*value)->type >= Type::Date; });
    const Type wanted = leading == values.end() ? Type::Null : (**leading)->type;
    Type type = Type::Null;
    Expr typed;
    for (Expr* value : values) {
      if (wanted == Type::Interval && is_difference_in_days(*value)) *value = as_interval(*value);
      *value = coerce_literal(*value, wanted);
      const std::optional<Type> common = common_type(type, (*value)->type);
      if (!common) {
        source_.fail((*value)->offset,
                     fmt::format("cannot {} {} with {}",
                                 operator_of(node.op).typing == Typing::Chosen ? "mix" : "compare",
                                 what_is(typed) + (typed->op == Op::Field ? "," : ""), what_is(*value)));
      }
      if (type == Type::Null) typed = *value;
      type = *common;
    }
    return type;
  }

  bool is_whole(const Expr& expr) const {
    const auto whole = [this](const Expr& arg) { return is_whole(arg); };
    if (expr->type != Type::Number || expr->op == Op::Floor || expr->op == Op::Ceil) return true;
    if (expr->op == Op::Literal) return std::get<Number>(expr->value).is_whole();
    if (expr->op == Op::Field) return schema_[expr->field].scale.value_or(0) == 0;
    if (expr->op == Op::Round) return whole_operand(*expr, 1) <= 0;
    return expr->op != Op::Divide && std::ranges::all_of(expr->args, whole);
  }

  Type arithmetic(Node& node) const {
    if (node.op == Op::Subtract) {
      node.args[0] = coerce_literal(node.args[0], node.args[1]->type);
      node.args[1] = coerce_literal(node.args[1], node.args[0]->type);
    }
    const Expr& left = node.args[0];
    const Expr& right = node.args[1];
    for (const Signature& signature : kSignatures) {
      if (signature.op != node.op || (left->type != signature.left && left->type != Type::Null) ||
          (right->type != signature.right && right->type != Type::Null)) {
        continue;
      }
      if (signature.result == Type::Date && !(is_whole(left) && is_whole(right))) {
        source_.fail(node.offset, "a date moves by whole days; use an INTERVAL for less");
      }
      return signature.result;
    }
    source_.fail(node.offset, fmt::format("cannot apply {} to {} and {}", spelling_of(node.op), what_is(left),
                                          what_is(right)));
  }

  void warn_of_surprises(const Node& node) const {
    for (const Expr& arg : node.args) {
      if (arg->op != Op::Literal || !is_null(arg->value)) continue;
      if (node.op == Op::In) {
        warn(arg->offset,
             node.negated
                 ? "NOT IN with NULL in its list is never true; use IS NOT NULL"
                 : "IN with NULL in its list is never false, so any value passes; use OR ... IS NULL");
      } else {
        warn(arg->offset, "a comparison with NULL is never true or false; use IS NULL");
      }
    }
  }

  const Source& source_;
  /// Gains a column for each window.
  Schema& schema_;
  const Notices& notices_;
  mutable std::size_t warnings_ = 0;
  std::map<Expr, Expr> definitions_;
};

}  // namespace

std::optional<Type> common_type(Type left, Type right) {
  if (left == right || right == Type::Null) return left;
  if (left == Type::Null) return right;
  return is_time(left) && is_time(right) ? std::optional(Type::Timestamp) : std::nullopt;
}

Expr coerce_literal(const Expr& expr, Type wanted) {
  const auto* text = std::get_if<std::string>(&expr->value);
  const std::optional<Number> moment =
      text != nullptr && is_time(wanted) ? parse_timestamp(*text) : std::nullopt;
  if (!moment) return expr;
  return make({.op = Op::Literal,
               .type = parse_date(*text) ? Type::Date : Type::Timestamp,
               .value = *moment,
               .offset = expr->offset});
}

RuleSet bind_rules(const RuleFile& file, Schema schema, const Notices& notices) {
  const std::size_t known = schema.size();
  schema = infer_schema(file, std::move(schema));
  schema.resize(known);
  for (const Field& declared : file.declarations) {
    if (const std::optional<std::size_t> field = find_field(schema, declared.name))
      schema[*field].origin = declared.origin;
  }
  for (const Expr& derived : file.definitions.fields) {
    const std::optional<std::size_t> column = find_field(schema, derived->name);
    if (column && !find_field(file.declarations, schema[*column].name))
      schema[*column].origin = Origin::Formula;
  }
  RuleSet bound{file.source, std::move(schema), file.rules, file.watches, file.allows, file.definitions};
  Binder binder(bound.source, bound.schema, notices);
  for (Expr& derived : bound.definitions.fields) derived = binder.derived(derived);
  for (std::vector<Rule>* statements : {&bound.rules, &bound.watches, &bound.allows}) {
    for (Rule& rule : *statements) {
      rule.precondition = binder.condition(rule.precondition);
      rule.body = binder.condition(rule.body);
    }
  }
  return bound;
}

RuleSet bind_alone(const RuleFile& file, const Notices& notices) {
  return bind_rules(file, infer_schema(file, file.declarations), notices);
}

Expr bind_condition(const std::string& text, const Schema& schema, const std::string& name,
                    const Definitions& definitions) {
  const RuleSet bound = bind_rules(parse_condition({name, text}, definitions), schema);
  if (bound.schema.size() > schema.size())
    throw InputError(name + ": a window must stand in the rule file; name it there with FIELD ... AS");
  return bound.rules[0].body;
}

}  // namespace satbo::rules
