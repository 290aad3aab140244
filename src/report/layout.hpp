#pragma once

#include <string>
#include <string_view>
#include <vector>

// Lays out text for a terminal. Control characters in it are spelt out, and each result ends its last line.
namespace satbo::report {

std::string wrapped(std::string_view text, std::string_view indent);

/// Indented, with the text in a column of its own. Text that is meant to be pasted is not wrapped.
std::string labelled(std::string_view label, std::string_view text, bool wrap = true);

/// "a, b and c", with a count in place of the end of a long list.
std::string in_words(std::vector<std::string> items, std::string_view conjunction);

/// Left-aligned columns.
std::string columns(const std::vector<std::vector<std::string>>& rows, std::string_view indent);

}  // namespace satbo::report
