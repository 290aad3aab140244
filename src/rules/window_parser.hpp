#pragma once

#include <functional>

#include "rules/expression.hpp"
#include "rules/lexer.hpp"

namespace satbo::rules {

/// Whether a call of that name is a window function.
bool names_window_function(const Token& name);

/// Reads from the function's name to the end of its OVER (...). `expression` reads one expression.
Expr read_window(Tokens& tokens, const std::function<Expr()>& expression);

}  // namespace satbo::rules
