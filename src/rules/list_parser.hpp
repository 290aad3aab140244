#pragma once

#include "rules/expression.hpp"
#include "rules/lexer.hpp"

namespace satbo::rules {

/// Reads what follows LIST and its name: values in parentheses, or FROM and a file in the rule file's folder.
Expr read_list_statement(Tokens& tokens, const Token& name);

}  // namespace satbo::rules
