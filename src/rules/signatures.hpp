#pragma once

#include <array>

#include "rules/expression.hpp"

namespace satbo::rules {

struct Signature {
  Op op;
  Type left;
  Type right;
  Type result;
};

/// Every typing of the four arithmetic operators. Where two match, the first is the default.
constexpr std::array<Signature, 28> kSignatures = [] {
  using enum Op;
  constexpr Type number = Type::Number, date = Type::Date, time = Type::Timestamp;
  constexpr Type span = Type::Interval, months = Type::Months;
  return std::array<Signature, 28>{{
      {Add, number, number, number},
      {Subtract, number, number, number},
      {Multiply, number, number, number},
      {Divide, number, number, number},
      {Add, date, number, date},
      {Add, number, date, date},
      {Subtract, date, number, date},
      {Subtract, date, date, number},
      {Subtract, date, date, span},
      {Subtract, time, time, span},
      {Subtract, time, date, span},
      {Subtract, date, time, span},
      {Add, time, span, time},
      {Add, span, time, time},
      {Subtract, time, span, time},
      {Add, date, span, time},
      {Add, span, date, time},
      {Subtract, date, span, time},
      {Add, date, months, date},
      {Subtract, date, months, date},
      {Add, time, months, time},
      {Subtract, time, months, time},
      {Add, span, span, span},
      {Subtract, span, span, span},
      {Multiply, span, number, span},
      {Multiply, number, span, span},
      {Divide, span, number, span},
      {Divide, span, span, number},
  }};
}();

inline bool is_arithmetic(Op op) {
  return op >= Op::Add && op <= Op::Divide;
}

}  // namespace satbo::rules
