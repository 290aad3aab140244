#pragma once

#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::logic {

/// Texts that are likely to be solutions: matches of each pattern, other cases, other lengths.
std::vector<std::string> likely_texts(const std::vector<rules::Expr>& conditions);

/// The text with other check digits, for a LuhnValid or IbanValid: each that could make it pass.
std::vector<std::string> with_any_check_digits(rules::Op check, const std::string& text);

}  // namespace satbo::logic
