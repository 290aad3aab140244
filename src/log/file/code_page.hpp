#pragma once

#include <set>
#include <string>
#include <string_view>

namespace satbo::log {

inline constexpr const char* kWestern = "WINDOWS-1252";

/// The code page of a text that isn't UTF-8, by its name for iconv. Empty where nothing speaks against
/// reading its lines as UTF-8 or Windows-1252, or where no guess gives plausible text. `rule_words` are the
/// rules' names and constants, which are the best witnesses.
std::string guess_code_page(std::string_view sample, const std::set<std::string, std::less<>>& rule_words);

/// For a line that is neither UTF-8 nor Windows-1252, in `bytes`.
std::string explain_unknown_encoding(std::string_view bytes);

}  // namespace satbo::log
