#include "rules/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "rules/limits.hpp"
#include "rules/time_constants.hpp"

namespace satbo::rules {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Latin-1 signs and general punctuation: word processors put them in, and they are never letters.
bool is_typographic(std::string_view text) {
  return text.starts_with("\xC2") || text.starts_with("\xE2") || text.starts_with("\xEF\xBB\xBF");
}

bool starts_word(std::string_view text) {
  if (text.empty() || is_typographic(text)) return false;
  const auto letter = static_cast<unsigned char>(text[0]);
  return letter == '_' || letter >= 0x80 || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
}

std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::string_view rest = text.substr(length);
    if (!starts_word(rest) && !is_digit(rest[0]) && !(rest[0] == '.' && starts_word(rest.substr(1)))) break;
    ++length;
  }
  return length;
}

std::size_t number_length(std::string_view text) {
  const auto digits_from = [&](std::size_t at) {
    while (at < text.size() && is_digit(text[at])) ++at;
    return at;
  };
  std::size_t length = digits_from(0);
  if (text.substr(length).starts_with('.')) length = digits_from(length + 1);
  if (length + 1 < text.size() && (text[length] | 0x20) == 'e') {
    const std::size_t start = length + (text[length + 1] == '-' || text[length + 1] == '+' ? 2 : 1);
    if (digits_from(start) > start) length = digits_from(start);
  }
  return length;
}

class Lexer {
 public:
  explicit Lexer(const Source& source) : source_(source) {}

  std::vector<Token> run() {
    std::vector<Token> tokens;
    Offset end_of_last = 0;
    for (skip_blanks(); !rest().empty(); skip_blanks()) {
      if (tokens.size() == kMaxTokens)
        source_.fail(at_, fmt::format("over the limit of {} tokens", kMaxTokens));
      tokens.push_back(next());
      tokens.back().end = end_of_last = at_;
    }
    tokens.push_back({TokenKind::End, "", end_of_last});
    return tokens;
  }

 private:
  std::string_view rest() const { return std::string_view(source_.text).substr(at_); }

  void skip_blanks() {
    for (std::string_view text = rest(); !text.empty(); text = rest()) {
      if (std::string_view(" \t\r\n\f").find(text[0]) != text.npos) {
        ++at_;
      } else if (text.starts_with("\xC2\xA0")) {
        at_ += 2;
      } else if (text.starts_with("\xEF\xBB\xBF")) {
        at_ += 3;
      } else if (text.starts_with("--")) {
        at_ += std::min(text.find_first_of("\r\n"), text.size());
      } else if (text.starts_with("/*")) {
        const std::size_t end = text.find("*/", 2);
        if (end == text.npos) source_.fail(at_, "this comment is never closed");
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

  Token quoted(TokenKind kind) {
    const char quote = rest()[0];
    Token token{kind, "", at_++};
    while (true) {
      const std::size_t end = rest().find(quote);
      if (end == std::string_view::npos) source_.fail(token.offset, "this quote is never closed");
      token.text += rest().substr(0, end);
      at_ += end + 1;
      if (!rest().starts_with(quote)) return token;
      token.text += source_.text[at_++];
    }
  }

  Token next() {
    const std::string_view text = rest();
    if (text[0] == '\'') return quoted(TokenKind::Text);
    if (text[0] == '"') return quoted(TokenKind::QuotedName);
    if (starts_word(text)) return cut(TokenKind::Word, word_length(text));
    if (is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && is_digit(text[1]))) {
      if (const std::size_t date = unquoted_date_length(source_, at_)) return cut(TokenKind::Text, date);
      // "3ds_check" is one word, so that it isn't read as 3 and a name.
      const std::size_t length = number_length(text);
      const std::size_t tail = word_length(text.substr(length));
      return cut(tail == 0 ? TokenKind::Number : TokenKind::Word, length + tail);
    }
    if (text.starts_with("==")) source_.fail(at_, "write = to compare");
    for (const std::string_view symbol : {"<=", ">=", "<>", "!=", "!~", "||"}) {
      if (text.starts_with(symbol)) return cut(TokenKind::Symbol, 2);
    }
    if (std::string_view("=<>+-*/%~(),:;").find(text[0]) != text.npos) return cut(TokenKind::Symbol, 1);
    if (is_typographic(text))
      source_.fail(at_, "unexpected character; use plain quotes and signs, such as ' and <=");
    source_.fail(at_, fmt::format("unexpected character '{}'", printable(text.substr(0, 1))));
  }

  const Source& source_;
  Offset at_ = 0;
};

}  // namespace

bool Token::is(std::string_view spelling) const {
  return (kind == TokenKind::Word || kind == TokenKind::Symbol) && equal_ignoring_case(text, spelling);
}

std::vector<Token> tokenize(const Source& source) {
  return Lexer(source).run();
}

bool is_reserved(std::string_view word) {
  static constexpr std::array<std::string_view, 19> kReserved{
      "AND",   "OR",   "NOT",  "IN",   "BETWEEN", "LIKE", "ESCAPE", "IS",   "NULL", "TRUE",
      "FALSE", "CASE", "WHEN", "THEN", "ELSE",    "END",  "IF",     "RULE", "FIELD"};
  return std::ranges::find(kReserved, to_upper(word)) != kReserved.end();
}

bool is_plain_name(std::string_view name) {
  return starts_word(name) && word_length(name) == name.size() && !is_reserved(name) &&
         name.find('.') == name.npos;
}

const Token& Tokens::take() {
  const Token& token = peek();
  next_ = std::min(next_ + 1, tokens_.size() - 1);
  return token;
}

bool Tokens::starts_new_statement(std::size_t ahead) const {
  const Token& keyword = peek(ahead);
  const Token& after_name = peek(ahead + 2);
  if (peek(ahead + 1).kind == TokenKind::Symbol || peek(ahead + 1).is("RULE")) return false;
  if (keyword.is("WATCH") || keyword.is("ALLOW")) return after_name.is(":");
  return keyword.is("LIST") &&
         !(peek(ahead + 1).kind == TokenKind::Word && is_reserved(peek(ahead + 1).text)) &&
         (after_name.is("(") || after_name.is("FROM"));
}

bool Tokens::accept(std::string_view spelling) {
  if (!peek().is(spelling)) return false;
  take();
  return true;
}

void Tokens::expect(std::string_view spelling) {
  if (!accept(spelling)) expected(fmt::format("'{}'", spelling));
}

void Tokens::expected(std::string_view what) const {
  const Token& found = peek();
  const std::string shown =
      found.kind == TokenKind::End ? "the end" : enclose(found.text.substr(0, 60), '\'');
  source_.fail(found.offset, fmt::format("expected {}, found {}", what, printable(shown)));
}

}  // namespace satbo::rules
