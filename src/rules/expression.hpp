#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "rules/schema.hpp"

namespace satbo::rules {

enum class Op {
  Literal,
  Field,
  Not,
  And,  // two or more operands
  Or,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  In,       // value, then the list
  Between,  // value, low, high
  Like,     // text, pattern, and optionally a one-character literal that escapes
  IsNull,
  IsTrue,
  IsFalse,
  Add,       // a date plus a number moves by days; plus Months (always a literal), by the calendar
  Subtract,  // two dates give days if this node's type is Number, else an Interval
  Multiply,
  Divide,
  Negate,
  Case,  // when, then, ..., else; the last is always there
  Abs,
  Coalesce,
  Round,  // value, and optionally a whole literal number of digits
  Length,
  Lower,
  Upper,
  Derived,  // a derived field: its name, and its definition as the one operand
  Now,      // NOW(), with the run's time as its value
  Today,    // CURRENT_DATE, likewise
  InList,   // value; the list is too long to be spelt out as an In
  Matches,  // text, a literal regular expression
  Concat,
  Substring,  // text, a literal start, and optionally a literal count
  Left,       // text, a literal count
  Right,
  Trim,  // text, and optionally a literal of the characters to take off
  LeftTrim,
  RightTrim,
  Replace,  // text, two literals
  ToInteger,
  LuhnValid,
  IbanValid,
  Remainder,
  Floor,
  Ceil,
  Least,
  Greatest,
  Extract,     // a literal that names the part, time
  DateTrunc,   // a literal that names the unit, time
  AtTimeZone,  // time, a literal that names the zone
  Window,      // the parts of its window; binding makes it a Field
};

struct Node;
class ValueList;

/// An immutable tree that shares its parts. Binding (binder.hpp) gives every node its type.
using Expr = std::shared_ptr<const Node>;

struct Node {
  Op op = Op::Literal;
  Type type = Type::Null;
  std::vector<Expr> args;
  /// NOT IN, NOT BETWEEN, NOT LIKE, IS NOT ...
  bool negated = false;
  /// Of a Literal.
  Value value;
  /// Of a Field, a Derived, or the LIST of an In or InList.
  std::string name;
  /// Of a bound Field: its place in the schema.
  std::size_t field = 0;
  /// Of an InList.
  std::shared_ptr<const ValueList> list;
  /// Of a Window, and of a Field that is its column.
  std::shared_ptr<const Window> window;
  Offset offset = 0;
  /// Set by make().
  std::size_t hash = 0;
  std::size_t depth = 1;
  std::size_t size = 1;
};

Expr make(Node node);
Expr make(Op op, Type type, std::vector<Expr> args, bool negated = false);
/// A name no longer fits once what it stood for has changed, so it is then dropped.
Expr with_args(const Expr& expr, std::vector<Expr> args);

inline bool is_comparison(Op op) {
  return op >= Op::Equal && op <= Op::GreaterEqual;
}

/// The same tree, wherever it was written.
bool same(const Expr& left, const Expr& right);

/// For containers that are keyed by tree.
struct ExprHash {
  std::size_t operator()(const Expr& expr) const { return expr->hash; }
};
struct ExprEqual {
  bool operator()(const Expr& left, const Expr& right) const { return same(left, right); }
};

/// Every node, parents first.
void for_each_node(const Expr& expr, const std::function<void(const Expr&)>& visitor);
bool mentions(const Expr& expr, std::size_t field);
/// The inputs that it reads, through any derived fields.
std::set<std::size_t> fields_of(const Expr& expr);
Expr substitute(const Expr& expr, std::size_t field, const Expr& replacement);

/// The operands of nested ANDs; none for TRUE.
std::vector<Expr> conjuncts(const Expr& condition);

}  // namespace satbo::rules
