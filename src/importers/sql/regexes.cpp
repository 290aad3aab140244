#include "importers/sql/regexes.hpp"

#include <cctype>

#include "base/text.hpp"
#include "rules/regex.hpp"

namespace satbo::sql {
namespace {

std::string literally(char byte) {
  const bool is_special = std::string_view("\\^$.|?*+()[]{}").find(byte) != std::string_view::npos;
  return is_special ? std::string{'\\', byte} : std::string{byte};
}

class RegexReader {
 public:
  RegexReader(std::string_view pattern, ScriptDialect dialect, const Syntax& place)
      : rest_(pattern), is_tcl_(dialect == ScriptDialect::PostgreSQL), place_(place) {}

  Regex run() {
    if (rest_.starts_with("(?i)")) made_.pattern = take(4);
    while (!rest_.empty()) made_.pattern += rest_[0] == '\\' ? escape() : in_class_ ? class_member() : atom();
    if (const std::string fault = rules::regex_fault(made_.pattern); !fault.empty()) refuse(fault);
    return made_;
  }

 private:
  [[noreturn]] void refuse(std::string_view what) const {
    throw Untranslatable{place_.offset, "the regular expression has what RE2 lacks: " + printable(what)};
  }

  std::string take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return std::string(taken);
  }

  std::string atom() {
    if (rest_.starts_with("(?") && !rest_.starts_with("(?:")) refuse(rest_.substr(0, 3));
    if (rest_[0] == '[') {
      in_class_ = true;
      std::string opening = take(rest_.starts_with("[^") ? 2 : 1);
      return rest_.starts_with(']') ? opening + "\\" + take(1) : opening;
    }
    std::string one = take(1);
    // To Perl, a dot is no line end, and a text may end in one after its $.
    return is_tcl_ ? one : one == "." ? "[^\\n]" : one == "$" ? "\\n?$" : one;
  }

  std::string class_member() {
    if (rest_.starts_with("[:") && rest_.find(":]") != rest_.npos) {
      made_.has_letter_class =
          made_.has_letter_class || (!rest_.starts_with("[:digit") && !rest_.starts_with("[:xdigit"));
      return take(rest_.find(":]") + 2);
    }
    // Collating elements, and ICU's sets inside sets.
    if (rest_.starts_with("[.") || rest_.starts_with("[=") ||
        (!is_tcl_ && (rest_[0] == '[' || rest_.starts_with("&&"))))
      refuse(rest_.substr(0, 2));
    in_class_ = rest_[0] != ']';
    return rest_[0] == '[' ? "\\" + take(1) : take(1);
  }

  std::string escape() {
    std::string written = take(2);
    const char letter = written.back();
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0)
      return static_cast<unsigned char>(letter) < 0x80 && letter != ' ' ? written : std::string{letter};
    made_.has_letter_class =
        made_.has_letter_class ||
        std::string_view(is_tcl_ ? "wWyY" : "wWbB").find(letter) != std::string_view::npos;
    if (std::string_view("dDwWafnrtA").find(letter) != std::string_view::npos) return written;
    // RE2's \s leaves out the vertical tab.
    if (letter == 's') return in_class_ ? "[:space:]" : "[[:space:]]";
    if (letter == 'S') return in_class_ ? "[:^space:]" : "[^[:space:]]";
    if (letter == 'u' || letter == 'U') return "\\x{" + take(letter == 'u' ? 4 : 8) + "}";
    if (!is_tcl_) {
      if (letter == 'Z') return "\\n?$";
      if (std::string_view("bBzxpP").find(letter) == std::string_view::npos) refuse(written);
      return written;
    }
    switch (letter) {
      case 'y': return "\\b";
      case 'Y': return "\\B";
      case 'Z': return "$";
      case 'b': return "\\x08";
      case 'B': return "\\\\";
      case 'v': return "\\v";
      case 'x': return "\\x{" + take(rest_.find_first_not_of("0123456789abcdefABCDEF")) + "}";
      default: refuse(written);
    }
  }

  std::string_view rest_;
  bool is_tcl_;
  const Syntax& place_;
  bool in_class_ = false;
  Regex made_;
};

/// What stands between the brackets.
std::string wildcard_class(std::string_view members, const Wildcards& style, const Syntax& place) {
  const auto member = [](char byte) { return byte == '-' ? "\\-" : literally(byte); };
  const auto both = [](char low, char high, int (*is_kind)(int)) {
    return is_kind(static_cast<unsigned char>(low)) != 0 && is_kind(static_cast<unsigned char>(high)) != 0;
  };
  std::string text = members.starts_with('^') ? "[^" : "[";
  for (std::size_t at = text.size() - 1; at < members.size(); ++at) {
    text += member(members[at]);
    if (at + 2 >= members.size() || members[at + 1] != '-') continue;
    const char low = members[at];
    const char high = members[at += 2];
    const bool of_letters =
        style.ignores_case && (both(low, high, std::isupper) || both(low, high, std::islower));
    if (!style.by_code_point && !of_letters && !both(low, high, std::isdigit))
      throw Untranslatable{
          place.offset,
          "what this range holds depends on the database's language; add COLLATE Latin1_General_BIN2"};
    text += "-" + member(high);
  }
  return text + "]";
}

}  // namespace

Regex from_regex(std::string_view pattern, ScriptDialect dialect, const Syntax& place) {
  return RegexReader(pattern, dialect, place).run();
}

std::string from_similar(std::string_view pattern, std::string_view escape) {
  std::string text = "^(?:";
  int class_depth = 0;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const char byte = pattern[at];
    if (escape == std::string_view(&byte, 1) && at + 1 < pattern.size()) {
      text += {'\\', pattern[++at]};
    } else if (class_depth > 0 || byte == '[') {
      class_depth += byte == '[' ? 1 : byte == ']' ? -1 : 0;
      text += byte == '\\' ? "\\\\" : std::string{byte};
    } else {
      const bool is_plain = std::string_view("\\.^$").find(byte) != std::string_view::npos;
      text += byte == '%' ? ".*" : byte == '_' ? "." : is_plain ? literally(byte) : std::string{byte};
    }
  }
  return text + ")$";
}

std::string from_wildcards(std::string_view pattern, const Wildcards& style, const Syntax& place) {
  std::string text = "^";
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const char byte = pattern[at];
    if (style.escape == std::string_view(&byte, 1) && at + 1 < pattern.size()) {
      text += literally(pattern[++at]);
    } else if (byte == '[') {
      // To GLOB, a bracket that comes first is a member.
      const std::size_t first = at + (pattern.substr(at).starts_with("[^") ? 2 : 1);
      const std::size_t end = pattern.find(']', first + (style.any_run == '*' ? 1 : 0));
      if (end == pattern.npos || end == first)
        throw Untranslatable{place.offset, "a class in the pattern is empty or never closed"};
      text += wildcard_class(pattern.substr(at + 1, end - at - 1), style, place);
      at = end;
    } else {
      text += byte == style.any_run ? ".*" : byte == style.any_one ? "." : literally(byte);
    }
  }
  text += "$";
  if (!rules::regex_fault(text).empty())
    throw Untranslatable{place.offset, "a range in the pattern is empty"};
  if (text.ends_with(".*$")) text.resize(text.size() - 3);
  if (text.starts_with("^.*")) text.erase(0, 3);
  return (style.ignores_case && to_lower(pattern) != to_upper(pattern) ? "(?i)" : "") + text;
}

}  // namespace satbo::sql
