#pragma once

#include <vector>

#include "rules/expression.hpp"

// Makes typed expressions, in the form that a person would write them.
namespace satbo::rules {

Expr literal(Value value, Type type);
Expr number(const Number& value);
Expr truth(bool value);
Expr field_ref(const Schema& schema, std::size_t field);

Expr compare(Op op, Expr left, Expr right);
/// Against a constant of the left side's type.
Expr compare(Op op, const Expr& left, Value right);
/// `=` for one value, else IN; `<>` or NOT IN if negated.
Expr one_of(const Expr& subject, const std::vector<Value>& values, bool negated = false);
Expr missing(Expr subject);
Expr present(Expr subject);

/// Flattened, without repeats or constants that change nothing. All three keep three-valued meaning.
Expr all_of(const std::vector<Expr>& conditions);
Expr any_of(const std::vector<Expr>& conditions);
/// NOT, pushed inward.
Expr negate(const Expr& condition);

/// Never NULL: true where the condition is false or NULL.
Expr not_true(const Expr& condition);
/// Never NULL: true where the condition is true or NULL.
Expr not_false(const Expr& condition);

/// The operator that holds with the sides swapped.
Op mirrored(Op comparison);

inline bool is_constant(const Expr& condition, bool value) {
  return condition->op == Op::Literal && condition->value == Value(value);
}

}  // namespace satbo::rules
