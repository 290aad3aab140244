#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rules/source.hpp"

namespace satbo::rules {

enum class TokenKind { Word, QuotedName, Text, Number, Symbol, End };

struct Token {
  TokenKind kind;
  /// Without quotes.
  std::string text;
  Offset offset;
  Offset end = 0;

  /// Whether this is that symbol, or that keyword in any case.
  bool is(std::string_view spelling) const;
};

/// The last token is End.
std::vector<Token> tokenize(const Source& source);

/// Whether a name can stand without quotes.
bool is_plain_name(std::string_view name);
bool is_reserved(std::string_view word);

/// A cursor over tokens.
class Tokens {
 public:
  Tokens(const Source& source, std::vector<Token> tokens) : source_(source), tokens_(std::move(tokens)) {}

  const Source& source() const { return source_; }
  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }
  const Token& take();
  /// Where the token that was last taken ends.
  Offset taken_end() const { return next_ == 0 ? 0 : tokens_[next_ - 1].end; }
  /// Whether WATCH, ALLOW or LIST stands there as the keyword of a statement. Elsewhere they are names.
  bool starts_new_statement(std::size_t ahead) const;
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  /// Reports that `what` should have come next.
  [[noreturn]] void expected(std::string_view what) const;

 private:
  const Source& source_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
};

}  // namespace satbo::rules
