#pragma once

#include <optional>

#include "rules/expression.hpp"

namespace satbo::rules {

/// AND, OR, NOT, IS TRUE and IS FALSE, which make conditions of smaller ones.
inline bool joins_conditions(Op op) {
  return op == Op::And || op == Op::Or || op == Op::Not || op == Op::IsTrue || op == Op::IsFalse;
}

/// The field, if the atom does nothing but test one field against constants.
inline std::optional<std::size_t> plainly_tested_field(const Expr& atom) {
  if (atom->op == Op::Field) return atom->field;
  const bool is_list = atom->op == Op::In || atom->op == Op::Between || atom->op == Op::IsNull;
  if (!is_list && !is_comparison(atom->op)) return std::nullopt;
  const std::size_t subject = !is_list && atom->args[0]->op == Op::Literal ? 1 : 0;
  for (std::size_t i = 0; i < atom->args.size(); ++i) {
    if (atom->args[i]->op != (i == subject ? Op::Field : Op::Literal)) return std::nullopt;
  }
  return atom->args[subject]->field;
}

}  // namespace satbo::rules
