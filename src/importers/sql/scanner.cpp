#include "importers/sql/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "base/text.hpp"
#include "importers/sql/syntax.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

bool is_numeral(char byte) {
  return byte >= '0' && byte <= '9';
}

/// As goose, sql-migrate, dbmate and Play head the two halves of a migration.
bool heads_section(std::string_view comment, std::string_view direction) {
  const std::string text =
      to_lower(trim(comment.substr(std::min(comment.find_first_not_of("-# "), comment.size()))));
  return std::ranges::any_of(std::array{"+goose ", "+migrate ", "migrate:", "!"}, [&](const char* lead) {
    return text.starts_with(lead + std::string(direction));
  });
}

class Scanner {
 public:
  Scanner(const rules::Source& script, ScriptDialect dialect) : script_(script), dialect_(dialect) {}

  std::vector<Token> run() {
    bool inserts = false;
    bool in_rows = false;
    for (skip_blanks(); !rest().empty(); skip_blanks()) {
      if (tokens_.size() >= rules::kMaxTokens)
        script_.fail(at_, fmt::format("over the limit of {} tokens", rules::kMaxTokens));
      const bool copies = tokens_.size() > 1 && tokens_.back().is("stdin") && tokens_.rbegin()[1].is("FROM");
      Token token = next();
      if (starts_statement()) inserts = token.is("INSERT") && dialect_ != ScriptDialect::SqlServer;
      if (copies && token.is(";")) at_ += std::min(rest().find("\n\\."), rest().size());
      // A dump's rows would soon be over the limit.
      const bool was_in_rows = in_rows;
      in_rows =
          in_rows ? !is_any(token, {";", kEndOfBatch, "CREATE", "ALTER"}) : inserts && token.is("VALUES");
      if (!was_in_rows || !in_rows) tokens_.push_back(std::move(token));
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

  bool starts_statement() const {
    return tokens_.empty() || is_any(tokens_.back(), {";", kEndOfBatch, kInclusion});
  }
  std::string_view line() const { return rest().substr(0, rest().find_first_of("\r\n")); }

  bool starts_line() const {
    const std::size_t last = at_ == 0 ? std::string::npos : script_.text.find_last_not_of(" \t", at_ - 1);
    return last == std::string::npos || script_.text[last] == '\n' || script_.text[last] == '\r';
  }

  bool at_word(std::string_view word) const {
    return equal_ignoring_case(rest().substr(0, word.size()), word) && !in_word(word.size());
  }

  bool at_line_comment() const {
    if (!is_mysql(dialect_)) return rest().starts_with("--");
    // To MySQL, 5--1 is 6.
    return ahead(0) == '#' || (rest().starts_with("--") &&
                               (starts_line() || (!in_word(2) && ahead(2) != '(' && ahead(2) != '`')));
  }

  bool at_shell_command() const {
    if (dialect_ == ScriptDialect::SqlServer) return ahead(0) == ':' && in_word(1) && starts_line();
    if (is_mysql(dialect_) && starts_statement() && (at_word("DELIMITER") || at_word("SOURCE"))) return true;
    return ahead(0) == '\\' || (ahead(0) == '.' && starts_statement());
  }

  void skip_shell_command() {
    constexpr std::string_view kDelimiter = "DELIMITER";
    if (at_word(kDelimiter)) delimiter_ = trim(line().substr(kDelimiter.size()));
    if (delimiter_ == ";") delimiter_ = {};
    for (const char* command : {"\\i", "\\ir", "\\include", "\\.", ".read", ":r", "SOURCE"}) {
      if (at_word(command) && trim(line()).size() > std::string_view(command).size())
        tokens_.push_back({TokenKind::Symbol, std::string(kInclusion), at_});
    }
    at_ += line().size();
  }

  void skip_line_comment() {
    const bool undoes = heads_section(line(), "down");
    do {
      at_ += std::min(line().size() + 1, rest().size());
    } while (undoes && !rest().empty() && !heads_section(line(), "up"));
  }

  /// MySQL runs what stands in /*!80016 ... */, if its version is at least that.
  bool open_versioned_comment() {
    const std::size_t start = rest().starts_with("/*!") ? 3 : rest().starts_with("/*M!") ? 4 : 0;
    if (!is_mysql(dialect_) || start == 0 || rest().substr(start).starts_with("999999")) return false;
    for (at_ += start; is_numeral(ahead(0));) ++at_;
    in_versioned_comment_ = true;
    return true;
  }

  void skip_block_comment() {
    const bool nests = dialect_ == ScriptDialect::PostgreSQL || dialect_ == ScriptDialect::SqlServer;
    const rules::Offset start = at_;
    at_ += 2;
    for (int depth = 1; depth > 0;) {
      if (rest().empty()) script_.fail(start, "this comment is never closed");
      const int step = rest().starts_with("*/") ? -1 : nests && rest().starts_with("/*") ? 1 : 0;
      depth += step;
      at_ += step == 0 ? 1 : 2;
    }
  }

  void skip_blanks() {
    while (!rest().empty()) {
      if (const std::size_t blank = blank_length(0); blank > 0) {
        at_ += blank;
      } else if (at_line_comment()) {
        skip_line_comment();
      } else if (at_shell_command()) {
        skip_shell_command();
      } else if (in_versioned_comment_ && rest().starts_with("*/")) {
        in_versioned_comment_ = false;
        at_ += 2;
      } else if (!rest().starts_with("/*")) {
        return;
      } else if (!open_versioned_comment()) {
        skip_block_comment();
      }
    }
  }

  /// Of the end of a batch that stands here; or 0.
  std::size_t batch_end_length() const {
    if (!delimiter_.empty()) return rest().starts_with(delimiter_) ? delimiter_.size() : 0;
    if (!at_word("GO") || !starts_line()) return 0;
    const std::size_t more = line().find_first_not_of(" \t;0123456789", 2);
    return more == std::string_view::npos || line().substr(more).starts_with("--") ? line().size() : 0;
  }

  Token cut(TokenKind kind, std::size_t length) {
    Token token{kind, std::string(rest().substr(0, length)), at_};
    at_ += length;
    return token;
  }

  std::string unescaped() {
    const bool mysql = is_mysql(dialect_);
    const char letter = ahead(0);
    if (!mysql && (is_numeral(letter) || letter == 'x' || letter == 'u' || letter == 'U'))
      script_.fail(at_, "write the character itself, not its code");
    at_ += rest().empty() ? 0 : 1;
    if (mysql && (letter == '%' || letter == '_')) return {'\\', letter};
    const std::size_t place = std::string_view(mysql ? "bnrtZ0" : "bnrtf").find(letter);
    return {place == std::string_view::npos ? letter : (mysql ? "\b\n\r\t\x1A" : "\b\n\r\t\f")[place]};
  }

  Token quoted(TokenKind kind, char closer, std::size_t opener_length = 1, bool backslashes = false) {
    Token token{kind, "", at_};
    for (at_ += opener_length; !rest().empty();) {
      const char byte = script_.text[at_++];
      if (byte == closer && ahead(0) != closer) return token;
      if (byte == closer) ++at_;
      token.text += backslashes && byte == '\\' ? unescaped() : std::string{byte};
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
    if (tokens_.empty() || (dialect_ == ScriptDialect::SqlServer && ahead(1) != ']')) return false;
    std::size_t length = 1;
    while (is_numeral(ahead(length))) ++length;
    const bool attached = tokens_.back().kind != TokenKind::Symbol && blank_before() == 0;
    return tokens_.back().is("ARRAY") || ahead(1) == ']' || (attached && ahead(length) == ']');
  }

  int blank_before() const { return std::isspace(static_cast<unsigned char>(script_.text[at_ - 1])); }

  Token word() {
    std::size_t length = 1;
    const auto at_delimiter = [&] {
      return !delimiter_.empty() && rest().substr(length).starts_with(delimiter_);
    };
    while ((in_word(length) || ahead(length) == '$') && !at_delimiter()) ++length;
    // N'...', and MySQL's _utf8mb4'...', only name an encoding.
    const bool introduces = is_mysql(dialect_) && ahead(0) == '_' && !at_word("_binary");
    if (ahead(length) == '\'' && (introduces || at_word("N") || at_word("E")))
      return quoted(TokenKind::Text, '\'', length + 1, is_mysql(dialect_) || at_word("E"));
    return cut(TokenKind::Word, length);
  }

  Token next() {
    const char first = ahead(0);
    const bool mysql = is_mysql(dialect_);
    if (const std::size_t length = batch_end_length(); length > 0)
      return {TokenKind::Symbol, std::string(kEndOfBatch), std::exchange(at_, at_ + length)};
    if (first == '"' && !tokens_.empty() && is_any(tokens_.back(), {"TABLE", "EXISTS"})) quotes_names_ = true;
    if (first == '\'' || (first == '"' && mysql && !quotes_names_))
      return quoted(TokenKind::Text, first, 1, mysql);
    if (first == '"' || first == '`') return quoted(TokenKind::QuotedName, first);
    if (first == '[' && !opens_array()) return quoted(TokenKind::QuotedName, ']');
    if (is_numeral(first) || (first == '.' && is_numeral(ahead(1))))
      return cut(TokenKind::Number, numeral_length());
    // A variable or a temporary table is no keyword.
    if (in_word(0) || ((first == '@' || first == '#') && in_word(1) && dialect_ != ScriptDialect::PostgreSQL))
      return word();
    if (first == '$' && dialect_ == ScriptDialect::SqlServer && ahead(1) == '(')
      return cut(TokenKind::Word, std::min(line().find(')'), line().size() - 1) + 1);
    if (first == '$') {
      std::size_t length = 1;
      while (in_word(length)) ++length;
      if (ahead(length) == '$') return dollar_quoted(length + 1);
    }
    for (const std::string_view symbol :
         {"!~~*", "!~~", "~~*", "!~*", "->>", "<=>", "~~", "~*", "!~", "::",
          "<=",   ">=",  "<>",  "!=",  "!<",  "!>",  "==", "||", "&&", "->"}) {
      if (rest().starts_with(symbol)) return cut(TokenKind::Symbol, symbol.size());
    }
    return cut(TokenKind::Symbol, 1);
  }

  const rules::Source& script_;
  ScriptDialect dialect_;
  rules::Offset at_ = 0;
  /// Empty while it is the semicolon.
  std::string_view delimiter_;
  bool in_versioned_comment_ = false;
  /// MySQL's ANSI_QUOTES, which shows at the first table's name.
  bool quotes_names_ = false;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> scan_script(const rules::Source& script, ScriptDialect dialect) {
  return Scanner(script, dialect).run();
}

}  // namespace satbo::sql
