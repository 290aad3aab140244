#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Regular expressions are RE2's, which take linear time whatever the pattern. A match may start anywhere, `.`
// takes a line end too, and `$` is the end of the text.
namespace satbo::rules {

/// Why RE2 refuses the pattern; empty if it doesn't.
std::string regex_fault(const std::string& pattern);

bool regex_matches(const std::string& pattern, std::string_view text);

/// A pattern as a tree, for the solver and for engines whose patterns are not RE2's.
struct Pattern {
  enum class Kind { Character, Sequence, Choice, Repeat, Start, End, WordEdge };
  static constexpr int kUnbounded = -1;
  static constexpr char32_t kLastCharacter = 0x10FFFF;
  /// Both ends count. Ascending, and none touches the next.
  using Ranges = std::vector<std::pair<char32_t, char32_t>>;

  Kind kind = Kind::Sequence;
  Ranges ranges;
  std::vector<Pattern> parts;
  int fewest = 0;
  int most = 0;

  static Pattern any_character() { return {Kind::Character, {{0, kLastCharacter}}}; }
  static Pattern repeat(Pattern part, int fewest, int most) {
    return {Kind::Repeat, {}, {std::move(part)}, fewest, most};
  }
  /// Those characters, one after the other.
  static Pattern exactly(std::string_view text);
};

/// Of a pattern that RE2 takes. Nothing for the few forms that have no tree: \B, \C, \Q, octal and (?m).
std::optional<Pattern> parse_pattern(const std::string& pattern);

void append_character(std::string& text, char32_t character);

}  // namespace satbo::rules
