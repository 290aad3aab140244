#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "rules/expression.hpp"

// One table says how each operator is written and typed, for the parser, the printer, inference and the
// binder. What it means is in four switches without a default, which the compiler holds to the enum: in the
// plain evaluator, the block evaluator, the solver's encoder and the SQL translator.
namespace satbo::rules {

/// From the loosest binding to the tightest. A Term is a leaf, a call or a CASE.
enum class Level { Or, And, Not, Test, Concat, Sum, Product, Sign, Zone, Term };

enum class Typing {
  /// A literal or a field.
  Own,
  /// As `operands` and `result` say.
  Fixed,
  /// Operands of any one type give a truth value.
  Compared,
  /// The result is one of the operands, of which a CASE's tests are truth values.
  Chosen,
  /// By kSignatures.
  Arithmetic,
  /// A number or an interval gives the same.
  Signed,
};

struct Operator {
  Op op;
  /// Its sign, keyword or name; for IS tests, the word after IS.
  std::string_view spelling;
  Level level;
  Typing typing;
  Type result = Type::Null;
  /// The last one stands for any further operands. Null takes any type, and Date a timestamp too.
  std::array<Type, 2> operands{};
  /// How many operands a call takes; 0 for what is no call.
  std::size_t fewest = 0;
  std::size_t most = 0;
  /// The one operand that need not be a literal, if the others must.
  std::optional<std::size_t> subject;
  /// Another name for a call.
  std::string_view alias;

  Type operand(std::size_t i) const { return operands[std::min(i, operands.size() - 1)]; }
};

std::span<const Operator> all_operators();
const Operator& operator_of(Op op);

inline std::string_view spelling_of(Op op) {
  return operator_of(op).spelling;
}

/// Whether Node::negated gives its opposite, as in NOT IN and IS NOT NULL.
inline bool has_negated_form(Op op) {
  return operator_of(op).level == Level::Test && !is_comparison(op);
}

/// Whether that operand of a Chosen node is a possible result, and not one of a CASE's tests.
inline bool is_branch(const Node& node, std::size_t operand) {
  return node.op != Op::Case || operand % 2 == 1 || operand + 1 == node.args.size();
}

/// The value of an operand that the binder holds to be a literal.
inline const std::string& text_operand(const Node& node, std::size_t operand) {
  return std::get<std::string>(node.args[operand]->value);
}
inline int whole_operand(const Node& node, std::size_t operand, int otherwise = 0) {
  if (operand >= node.args.size()) return otherwise;
  return static_cast<int>(std::get<Number>(node.args[operand]->value).numerator());
}

/// The node without its NOT, on the fields 0, 1, ... in place of the operands that are no literals: a
/// function that evaluate() applies to a row of their values.
Expr as_function(const Node& node);

/// LEAST or GREATEST as the CASE that it stands for.
Expr as_case(const Node& extreme);

}  // namespace satbo::rules
