#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace satbo {

/// Case changes touch ASCII letters only, so that every engine gives the same answer.
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);
bool equal_ignoring_case(std::string_view left, std::string_view right);

std::string_view trim(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

inline bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

/// Characters in UTF-8 text.
std::size_t character_count(std::string_view text);

/// `text` between two `quote`s, with any inside doubled, as SQL and CSV do.
std::string enclose(std::string_view text, char quote);

/// Spells out control characters, so that users' text can't steer a terminal.
std::string printable(std::string_view text, bool keep_line_breaks = false);

/// The candidate that `word` is most likely a misspelling of.
std::optional<std::string> closest(std::string_view word, const std::vector<std::string>& candidates);

/// 12345 as "12,345".
std::string with_commas(std::uint64_t count);

/// "1 row", "12,345 rows".
std::string count_of(std::uint64_t count, std::string_view noun);

/// 0.753 as "75.3%". Only 0 and 1 print as 0% and 100%.
std::string percent(double share);

}  // namespace satbo
