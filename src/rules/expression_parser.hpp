#pragma once

#include "rules/expression.hpp"
#include "rules/lexer.hpp"

namespace satbo::rules {

/// Reads one expression and leaves the cursor after it. The result is not bound.
Expr read_expression(Tokens& tokens);

/// Reads "(a, b, ...)".
std::vector<Expr> read_list(Tokens& tokens);

}  // namespace satbo::rules
