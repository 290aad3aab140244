#pragma once

#include <string>
#include <string_view>

#include "rules/rule_set.hpp"

// Whatever is printed parses back to the same tree.
namespace satbo::rules {

std::string print(const Expr& expr);
/// A whole statement.
std::string print(const Rule& rule);
/// The same under another keyword, as when a patch is only to be watched.
std::string print(const Rule& rule, Effect effect);
std::string print(const Field& field);
/// The FIELD ... AS or LIST statement of one of the Definitions.
std::string print_definition(const Expr& definition);
/// "RULE", "WATCH" or "ALLOW".
std::string_view keyword_of(Effect effect);
/// In quotes where it needs them.
std::string print_name(std::string_view name);

}  // namespace satbo::rules
