#pragma once

#include <string>

#include "report/html/markup.hpp"

namespace satbo::report::html {

/// A whole page, with the style, and a policy that admits nothing but that and the program's own script.
std::string document(const std::string& title, const Markup& body);

}  // namespace satbo::report::html
