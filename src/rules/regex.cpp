// The parser here finds only a pattern's structure. Which characters a class such as [[:alpha:]] or (?i)k
// stands for is asked of RE2 itself, so the tree can't differ from it there.
#include "rules/regex.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::rules {
namespace {

RE2::Options regex_options() {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_dot_nl(true);
  return options;
}

const RE2& compiled(const std::string& pattern) {
  // Threads that share one RE2 wait for each other.
  thread_local std::map<std::string, std::unique_ptr<RE2>> known;
  std::unique_ptr<RE2>& regex = known[pattern];
  if (!regex) regex = std::make_unique<RE2>(pattern, regex_options());
  return *regex;
}

char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  char32_t character = lead & (lead < 0x80 ? 0x7F : lead < 0xE0 ? 0x1F : lead < 0xF0 ? 0x0F : 0x07);
  for (text.remove_prefix(1); !text.empty() && continues_character(text[0]); text.remove_prefix(1))
    character = character << 6 | (text[0] & 0x3F);
  return character;
}

/// The characters that a pattern for one character matches: its runs in a text of all of them.
Pattern::Ranges ranges_of(const std::string& atom) {
  static const std::string kEveryCharacter = [] {
    std::string text;
    for (char32_t character = 0; character <= Pattern::kLastCharacter; ++character) {
      if (character < 0xD800 || character > 0xDFFF) append_character(text, character);
    }
    return text;
  }();
  static std::mutex mutex;
  static std::map<std::string, Pattern::Ranges> known;
  const std::scoped_lock lock(mutex);
  const auto [place, added] = known.try_emplace(atom);
  if (!added) return place->second;
  const RE2 run("(?:" + atom + ")+", regex_options());
  re2::StringPiece found;
  for (std::size_t at = 0;
       run.Match(kEveryCharacter, at, kEveryCharacter.size(), RE2::UNANCHORED, &found, 1);) {
    at = found.end() - kEveryCharacter.data();
    std::size_t last = at - 1;
    while (continues_character(kEveryCharacter[last])) --last;
    std::string_view from(found.data(), found.size());
    std::string_view to = std::string_view(kEveryCharacter).substr(last);
    place->second.emplace_back(take_character(from), take_character(to));
  }
  return place->second;
}

struct NoTree {};

class PatternParser {
 public:
  explicit PatternParser(std::string_view text) : rest_(text) {}

  /// Up to the end or a `)`. `flags` are those in force, as in "(?i)".
  Pattern choice(std::string flags, std::size_t depth) {
    if (depth > kMaxNesting) throw NoTree();
    Pattern options{Pattern::Kind::Choice, {}, {Pattern()}};
    while (!rest_.empty() && !rest_.starts_with(')')) {
      std::vector<Pattern>& parts = options.parts.back().parts;
      if (take("|")) {
        options.parts.emplace_back();
      } else if (const std::optional<std::pair<int, int>> counts = take_counts()) {
        if (parts.empty()) throw NoTree();
        parts.back() = Pattern::repeat(std::move(parts.back()), counts->first, counts->second);
        take("?");  // Whether it is greedy changes no match into none.
      } else if (take("(")) {
        if (std::optional<Pattern> inner = group(flags, depth)) parts.push_back(std::move(*inner));
      } else {
        parts.push_back(atom(flags));
      }
    }
    return options.parts.size() == 1 ? std::move(options.parts[0]) : options;
  }

 private:
  bool take(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }

  /// Takes what the pattern matches at the start, and returns it.
  std::string take_match(const std::string& pattern) {
    re2::StringPiece found;
    if (!compiled(pattern).Match({rest_.data(), rest_.size()}, 0, rest_.size(), RE2::ANCHOR_START, &found, 1))
      return "";
    rest_.remove_prefix(found.size());
    return {found.data(), found.size()};
  }

  std::optional<std::pair<int, int>> take_counts() {
    if (take("*")) return std::pair(0, Pattern::kUnbounded);
    if (take("+")) return std::pair(1, Pattern::kUnbounded);
    if (take("?")) return std::pair(0, 1);
    const std::string counts = take_match(R"(\{(?:0|[1-9]\d{0,3})(?:,(?:0|[1-9]\d{0,3})?)?\})");
    if (counts.empty()) return std::nullopt;
    const int fewest = std::stoi(counts.substr(1));
    const std::size_t comma = counts.find(',');
    if (comma == counts.npos) return std::pair(fewest, fewest);
    return std::pair(fewest,
                     counts.ends_with(",}") ? Pattern::kUnbounded : std::stoi(counts.substr(comma + 1)));
  }

  /// Nothing for one that only sets flags.
  std::optional<Pattern> group(std::string& flags, std::size_t depth) {
    take_match(R"(\?P?<\w+>)");
    const std::string set = take_match(R"(\?[a-zA-Z-]*[:)])");
    if (set.find('m') != set.npos) throw NoTree();
    const std::string inner_flags =
        set.size() > 2 ? flags + "(" + set.substr(0, set.size() - 1) + ")" : flags;
    if (set.ends_with(')')) {
      flags = inner_flags;
      return std::nullopt;
    }
    Pattern inner = choice(inner_flags, depth + 1);
    take(")");
    return inner;
  }

  Pattern atom(const std::string& flags) {
    if (take("^") || take("\\A")) return {Pattern::Kind::Start};
    if (take("$") || take("\\z")) return {Pattern::Kind::End};
    if (take("\\b")) return {Pattern::Kind::WordEdge};
    if (!take_match(R"(\\[BCQE0-9])").empty()) throw NoTree();
    const std::string text =
        take_match(R"(\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*\]|\\[pPx]\{[^}]*\}|\\[pP].|\\x..|\\.|.)");
    if (text.empty() || !regex_fault(text).empty()) throw NoTree();
    if (flags.empty() && text != "." && character_count(text) == 1) return Pattern::exactly(text).parts[0];
    return {Pattern::Kind::Character, ranges_of(flags + text)};
  }

  std::string_view rest_;
};

}  // namespace

std::string regex_fault(const std::string& pattern) {
  return compiled(pattern).error();
}

bool regex_matches(const std::string& pattern, std::string_view text) {
  return RE2::PartialMatch({text.data(), text.size()}, compiled(pattern));
}

Pattern Pattern::exactly(std::string_view text) {
  Pattern sequence;
  while (!text.empty()) {
    const char32_t character = take_character(text);
    sequence.parts.push_back({Kind::Character, {{character, character}}});
  }
  return sequence;
}

std::optional<Pattern> parse_pattern(const std::string& pattern) {
  try {
    return PatternParser(pattern).choice("", 0);
  } catch (const NoTree&) {
    return std::nullopt;
  }
}

void append_character(std::string& text, char32_t character) {
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(more == 0 ? character : (0xFF80 >> more) | (character >> (6 * more)));
  for (int left = more - 1; left >= 0; --left)
    text += static_cast<char>(0x80 | ((character >> (6 * left)) & 0x3F));
}

}  // namespace satbo::rules
