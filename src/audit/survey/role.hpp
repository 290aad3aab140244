#pragma once

#include <vector>

#include "audit/survey/mentions.hpp"
#include "log/log.hpp"

namespace satbo::audit {

/// What a field is for, which decides the conditions that make sense of it.
enum class Role {
  /// Values without an order: gets value lists and combinations.
  Category,
  /// A few ordered values, such as a number of instalments: gets bounds too.
  Steps,
  /// Gets bounds and relations.
  Amount,
  /// Ever growing: gets relations to other times, and no bound.
  Time,
  /// An identifier or free text: can only be missing or present.
  Opaque,
};

/// What a number with bounds measures. Numbers in different units are not compared.
enum class Unit { Other, Money, Count, Percent };

/// Judges by the values and the rules' use, with the name as a hint. `sample` holds a number field's values
/// in log order.
Role choose_role(const rules::Field& field, const Mentions& mentions, const log::FieldProfile& profile,
                 const std::vector<double>& sample);

Unit choose_unit(const rules::Field& field, const std::vector<double>& ascending);

}  // namespace satbo::audit
