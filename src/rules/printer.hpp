#pragma once

#include <string>
#include <string_view>

#include "rules/rule_set.hpp"

// Whatever is printed parses back to the same tree.
namespace satbo::rules {

std::string print(const Expr& expr);
/// A whole RULE or FIELD statement.
std::string print(const Rule& rule);
std::string print(const Field& field);
/// In quotes where it needs them.
std::string print_name(std::string_view name);

}  // namespace satbo::rules
