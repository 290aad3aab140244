#pragma once

#include <string_view>

#include "rules/expression.hpp"

namespace satbo::rules {

/// The sign or keyword of an operator; for IS tests, the word after IS.
constexpr std::string_view spelling_of(Op op) {
  switch (op) {
    case Op::Not: return "NOT";
    case Op::And: return "AND";
    case Op::Or: return "OR";
    case Op::Equal: return "=";
    case Op::NotEqual: return "<>";
    case Op::Less: return "<";
    case Op::LessEqual: return "<=";
    case Op::Greater: return ">";
    case Op::GreaterEqual: return ">=";
    case Op::In: return "IN";
    case Op::Between: return "BETWEEN";
    case Op::Like: return "LIKE";
    case Op::IsNull: return "NULL";
    case Op::IsTrue: return "TRUE";
    case Op::IsFalse: return "FALSE";
    case Op::Add: return "+";
    case Op::Subtract:
    case Op::Negate: return "-";
    case Op::Multiply: return "*";
    case Op::Divide: return "/";
    case Op::Case: return "CASE";
    case Op::Abs: return "ABS";
    case Op::Coalesce: return "COALESCE";
    case Op::Round: return "ROUND";
    case Op::Length: return "LENGTH";
    case Op::Lower: return "LOWER";
    case Op::Upper: return "UPPER";
    default: return "";
  }
}

}  // namespace satbo::rules
