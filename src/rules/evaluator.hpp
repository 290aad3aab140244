#pragma once

#include <string_view>

#include "rules/rule_set.hpp"

// The plain evaluator: one row at a time, and the reference for every faster reading of the rules.
namespace satbo::rules {

Value evaluate(const Expr& expr, const Row& row);

/// Whether the condition is true: neither false nor NULL.
bool holds(const Expr& condition, const Row& row);

enum class Verdict { Pass, NotPass, NotTrigger };

Verdict judge(const Rule& rule, const Row& row);
/// Whether none of these gives Not Pass. For a whole file, with its ALLOW statements, pass the RuleSet.
bool accepts(const std::vector<Rule>& rules, const Row& row);
bool accepts(const RuleSet& set, const Row& row);

/// "Pass", "Not Pass", "Not Trigger".
std::string_view name_of(Verdict verdict);

/// Works out the parts that mention no field. Derived fields and the clock keep their names.
Expr fold_constants(const Expr& expr);

/// How many seconds one unit of an Add's or Subtract's operand stands for: a day for a number beside a date.
Number seconds_per_unit(const Node& sum, std::size_t operand);

}  // namespace satbo::rules
