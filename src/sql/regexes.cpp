// Regular expressions. PostgreSQL's differ from RE2's in classes, escapes and flags, and ClickHouse looks
// through a pattern for fixed text in a way that some forms mislead. So both get one spelt out in ranges of
// characters.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/operators.hpp"
#include "rules/regex.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Pattern;

namespace {

bool is_letter_or_digit(char32_t character) {
  return (character >= '0' && character <= '9') || ((character | 0x20) >= 'a' && (character | 0x20) <= 'z');
}

/// Without the brackets.
std::string spelt_ranges(const Pattern::Ranges& ranges, Dialect dialect) {
  const auto spelt = [&](char32_t character) {
    if (is_letter_or_digit(character)) return std::string(1, static_cast<char>(character));
    const auto code = static_cast<unsigned>(character);
    if (dialect == Dialect::ClickHouse) return fmt::format("\\x{{{:x}}}", code);
    return code <= 0xFFFF ? fmt::format("\\u{:04x}", code) : fmt::format("\\U{:08x}", code);
  };
  std::string text;
  for (const auto& [low, high] : ranges) text += low == high ? spelt(low) : spelt(low) + "-" + spelt(high);
  return text;
}

struct Unwritable {
  std::string_view reason;
};

std::string written_pattern(const Pattern& pattern, const Target& target) {
  constexpr int kMostPostgresqlRepeats = 255;
  const bool postgresql = target.dialect == Dialect::PostgreSQL;
  std::vector<std::string> parts;
  parts.reserve(pattern.parts.size());
  for (const Pattern& part : pattern.parts) parts.push_back(written_pattern(part, target));
  switch (pattern.kind) {
    case Pattern::Kind::Start: return "^";
    case Pattern::Kind::End: return "$";
    case Pattern::Kind::WordEdge: return postgresql ? "\\y" : "\\b";
    case Pattern::Kind::Sequence: return join(parts, "");
    case Pattern::Kind::Choice: return "(?:" + join(parts, "|") + ")";
    case Pattern::Kind::Repeat: {
      if (postgresql && std::max(pattern.fewest, pattern.most) > kMostPostgresqlRepeats)
        throw Unwritable{"it repeats a part at most 255 times"};
      const bool is_one = pattern.parts[0].kind == Pattern::Kind::Character;
      return fmt::format("{}{{{},{}}}", is_one ? parts[0] : "(?:" + parts[0] + ")", pattern.fewest,
                         pattern.most == Pattern::kUnbounded ? "" : std::to_string(pattern.most));
    }
    case Pattern::Kind::Character: break;
  }
  if (pattern.ranges.empty()) throw Unwritable{"a class holds no character"};
  if (postgresql && target.encoding != TextEncoding::Unicode && pattern.ranges.back().second > 0x7F)
    throw Unwritable{"the database's encoding is not Unicode"};
  return "[" + spelt_ranges(pattern.ranges, target.dialect) + "]";
}

/// SQLite has no regular expressions, but GLOB can do the usual formats: from ^ to $, classes of letters and
/// digits, either each a fixed number of times or one of them alone.
std::optional<Fragment> as_glob(const Pattern& pattern, const std::string& subject) {
  const std::vector<Pattern>& parts = pattern.parts;
  if (pattern.kind != Pattern::Kind::Sequence || parts.size() < 2 ||
      parts.front().kind != Pattern::Kind::Start || parts.back().kind != Pattern::Kind::End)
    return std::nullopt;
  std::string glob;
  for (std::size_t i = 1; i + 1 < parts.size(); ++i) {
    const Pattern run = parts[i].kind == Pattern::Kind::Repeat ? parts[i] : Pattern::repeat(parts[i], 1, 1);
    const std::string letters = spelt_ranges(run.parts[0].ranges, Dialect::SQLite);
    if (letters.empty() || letters.find('\\') != letters.npos) return std::nullopt;
    if (run.fewest != run.most) {
      if (parts.size() > 3) return std::nullopt;
      const std::string size = run.most == Pattern::kUnbounded
                                   ? fmt::format(">= {}", run.fewest)
                                   : fmt::format("BETWEEN {} AND {}", run.fewest, run.most);
      return fmt::format("({0} NOT GLOB '*[^{1}]*' AND length({0}) {2})", subject, letters, size);
    }
    for (int copy = 0; copy < run.fewest; ++copy) glob += "[" + letters + "]";
  }
  return fmt::format("({} GLOB '{}')", subject, glob);
}

}  // namespace

Fragment Translator::matches(const rules::Expr& expr) const {
  const Fragment subject = plain(expr->args[0], rules::Type::Text);
  const std::optional<Pattern> pattern = rules::parse_pattern(text_operand(*expr, 1));
  Fragment found;
  if (dialect() == Dialect::SQLite) {
    const std::optional<Fragment> glob = pattern ? as_glob(*pattern, subject.text) : std::nullopt;
    found = glob ? *glob : applied(expr, subject);
  } else {
    if (!pattern) refuse(expr, "the pattern has \\B, \\C, \\Q, an octal escape or (?m)");
    try {
      const std::string regex = quote_text(dialect(), written_pattern(*pattern, target_));
      if (dialect() == Dialect::PostgreSQL) return test(bytewise(subject), expr->negated ? "!~" : "~", regex);
      found = fmt::format("match({}, {})", subject.text, regex);
    } catch (const Unwritable& unwritable) {
      refuse(expr, unwritable.reason);
    }
  }
  return expr->negated ? negated(found) : found;
}

}  // namespace satbo::sql
