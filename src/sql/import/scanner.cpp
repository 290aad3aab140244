#include "sql/import/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

bool is_numeral(char byte) {
  return byte >= '0' && byte <= '9';
}

class Scanner {
 public:
  explicit Scanner(const rules::Source& script) : script_(script) {}

  std::vector<Token> run() {
    for (skip_blanks(); !rest().empty(); skip_blanks()) {
      if (tokens_.size() == rules::kMaxTokens)
        script_.fail(at_, fmt::format("over the limit of {} tokens", rules::kMaxTokens));
      const bool copies = tokens_.size() > 1 && tokens_.back().is("stdin") && tokens_.rbegin()[1].is("FROM");
      tokens_.push_back(next());
      if (copies && tokens_.back().is(";")) at_ += std::min(rest().find("\n\\."), rest().size());
    }
    tokens_.push_back({TokenKind::End, "", at_});
    return std::move(tokens_);
  }

 private:
  std::string_view rest() const { return std::string_view(script_.text).substr(at_); }
  char ahead(std::size_t count) const { return count < rest().size() ? rest()[count] : '\0'; }

  std::size_t blank_length(std::size_t from) const {
    const std::string_view text = rest().substr(std::min(from, rest().size()));
    if (text.starts_with("\xC2\xA0")) return 2;
    if (text.starts_with("\xEF\xBB\xBF")) return 3;
    return !text.empty() && std::isspace(static_cast<unsigned char>(text[0])) != 0 ? 1 : 0;
  }

  bool in_word(std::size_t count) const {
    const auto byte = static_cast<unsigned char>(ahead(count));
    return (byte >= 0x80 && blank_length(count) == 0) || std::isalnum(byte) != 0 || byte == '_';
  }

  void skip_blanks() {
    for (std::string_view text = rest(); !text.empty(); text = rest()) {
      const bool starts_statement = tokens_.empty() || tokens_.back().is(";");
      if (const std::size_t blank = blank_length(0); blank > 0) {
        at_ += blank;
      } else if (text.starts_with("--") || text[0] == '\\' || (text[0] == '.' && starts_statement)) {
        at_ += std::min(text.find_first_of("\r\n"), text.size());
      } else if (text.starts_with("/*")) {
        const std::size_t end = text.find("*/", 2);
        if (end == text.npos) script_.fail(at_, "this comment is never closed");
        at_ += end + 2;
      } else {
        return;
      }
    }
  }

  Token cut(TokenKind kind, std::size_t length) {
    Token token{kind, std::string(rest().substr(0, length)), at_};
    at_ += length;
    return token;
  }

  char unescaped() {
    constexpr std::string_view kLetters = "bfnrt";
    const char letter = ahead(0);
    if (is_numeral(letter) || letter == 'x' || letter == 'u' || letter == 'U')
      script_.fail(at_, "write the character itself, not its code");
    at_ += rest().empty() ? 0 : 1;
    const std::size_t place = kLetters.find(letter);
    return place == kLetters.npos ? letter : "\b\f\n\r\t"[place];
  }

  Token quoted(TokenKind kind, char closer, std::size_t opener_length = 1, bool backslashes = false) {
    Token token{kind, "", at_};
    for (at_ += opener_length; !rest().empty();) {
      const char byte = script_.text[at_++];
      if (byte == closer && ahead(0) != closer) return token;
      if (byte == closer) ++at_;
      token.text += backslashes && byte == '\\' ? unescaped() : byte;
    }
    script_.fail(token.offset, "this quote is never closed");
  }

  Token dollar_quoted(std::size_t tag_length) {
    const std::size_t end = rest().find(rest().substr(0, tag_length), tag_length);
    if (end == std::string_view::npos) script_.fail(at_, "this quote is never closed");
    Token token{TokenKind::Text, std::string(rest().substr(tag_length, end - tag_length)), at_};
    at_ += end + tag_length;
    return token;
  }

  std::size_t numeral_length() const {
    std::size_t length = 0;
    while (is_numeral(ahead(length)) || ahead(length) == '.') ++length;
    const std::size_t sign = ahead(length + 1) == '-' || ahead(length + 1) == '+' ? 1 : 0;
    if ((ahead(length) | 0x20) == 'e' && is_numeral(ahead(length + sign + 1))) length += sign + 1;
    while (in_word(length)) ++length;
    return length;
  }

  /// As against a name in brackets.
  bool opens_array() const {
    if (tokens_.empty()) return false;
    std::size_t length = 1;
    while (is_numeral(ahead(length))) ++length;
    const bool attached = tokens_.back().kind != TokenKind::Symbol && blank_before() == 0;
    return tokens_.back().is("ARRAY") || ahead(1) == ']' || (attached && ahead(length) == ']');
  }

  int blank_before() const { return std::isspace(static_cast<unsigned char>(script_.text[at_ - 1])); }

  Token next() {
    const char first = ahead(0);
    if (first == '\'') return quoted(TokenKind::Text, first);
    if (first == '"' || first == '`') return quoted(TokenKind::QuotedName, first);
    if (first == '[' && !opens_array()) return quoted(TokenKind::QuotedName, ']');
    if (ahead(1) == '\'' && ((first | 0x20) == 'e' || (first | 0x20) == 'n'))
      return quoted(TokenKind::Text, '\'', 2, (first | 0x20) == 'e');
    if (is_numeral(first) || (first == '.' && is_numeral(ahead(1))))
      return cut(TokenKind::Number, numeral_length());
    std::size_t length = 1;
    if (in_word(0)) {
      while (in_word(length) || ahead(length) == '$') ++length;
      return cut(TokenKind::Word, length);
    }
    if (first == '$') {
      while (in_word(length)) ++length;
      if (ahead(length) == '$') return dollar_quoted(length + 1);
    }
    for (const std::string_view symbol : {"!~~*", "!~~", "~~*", "!~*", "->>", "~~", "~*", "!~",
                                          "::", "<=", ">=", "<>", "!=", "==", "||", "->"}) {
      if (rest().starts_with(symbol)) return cut(TokenKind::Symbol, symbol.size());
    }
    return cut(TokenKind::Symbol, 1);
  }

  const rules::Source& script_;
  rules::Offset at_ = 0;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> scan_script(const rules::Source& script) {
  return Scanner(script).run();
}

}  // namespace satbo::sql
