#include "importers/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace satbo::importers {
namespace {

bool is_numeral(char c) {
  return c >= '0' && c <= '9';
}

bool is_in_word(char c) {
  return is_numeral(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

}  // namespace

Nesting::Nesting(std::size_t& depth) : depth_(depth) {
  // Half of what a rule file may have, as a translation adds levels of its own.
  constexpr std::size_t kDeepest = 100;
  if (depth_ >= kDeepest) throw Refusal("it is nested too deeply");
  ++depth_;
}

std::string_view Scanner::rest() {
  while (true) {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    const std::string_view left = text_.substr(at_);
    if (!habits_.has_comments || !(left.starts_with("//") || left.starts_with("/*"))) return left;
    const std::string_view closing = left[1] == '/' ? "\n" : "*/";
    const std::size_t end = left.find(closing, 2);
    at_ += end == std::string_view::npos ? left.size() : end + closing.size();
  }
}

bool Scanner::sees(std::string_view token) {
  const std::string_view left = rest();
  const std::string_view start = left.substr(0, token.size());
  if (token.empty() || (habits_.ignores_case ? !equal_ignoring_case(start, token) : start != token))
    return false;
  return left.size() == token.size() || !is_in_word(token.back()) || !is_in_word(left[token.size()]);
}

bool Scanner::accept(std::string_view token) {
  if (!sees(token)) return false;
  skip(token.size());
  return true;
}

void Scanner::expect(std::string_view token) {
  if (!accept(token)) expected(fmt::format("'{}'", token));
}

void Scanner::expect_end() {
  if (!rest().empty()) expected("the end");
}

void Scanner::expected(std::string_view what) {
  constexpr std::size_t kQuoted = 30;
  const std::string_view left = rest();
  if (left.empty()) throw Refusal(fmt::format("expected {}, found the end", what));
  std::size_t length = std::min(left.size(), kQuoted);
  while (length < left.size() && continues_character(left[length])) ++length;
  throw Refusal(fmt::format("can't translate \"{}\": expected {}", left.substr(0, length), what));
}

std::string Scanner::word() {
  const std::string_view left = rest();
  if (left.empty() || is_numeral(left[0])) return {};
  std::string found(left.begin(), std::ranges::find_if_not(left, is_in_word));
  skip(found.size());
  return found;
}

std::optional<rules::Number> Scanner::number() {
  const std::string_view left = rest();
  std::size_t end = 0;
  const auto digit_at = [&](std::size_t at) { return at < left.size() && is_numeral(left[at]); };
  const auto is_at = [&](std::size_t at, std::string_view any) {
    return at < left.size() && any.find(left[at]) != std::string_view::npos;
  };
  const auto digits = [&] {
    while (digit_at(end) || (habits_.groups_digits && end > 0 && is_at(end, "_"))) ++end;
  };
  digits();
  if (is_at(end, ".") && digit_at(end + 1)) ++end;
  digits();
  if (end == 0) return std::nullopt;
  const std::size_t exponent = end + (is_at(end + 1, "+-") ? 2 : 1);
  if (is_at(end, "eE") && digit_at(exponent)) end = exponent;
  digits();
  std::string spelt(left.substr(0, end));
  std::erase(spelt, '_');
  const std::optional<rules::Number> value = rules::Number::parse(spelt);
  if (!value) expected("a number of at most 38 digits");
  skip(end);
  return value;
}

std::optional<std::string> Scanner::between(std::string_view mark) {
  const std::string_view left = rest();
  if (!left.starts_with(mark)) return std::nullopt;
  const std::size_t end = left.find(mark, mark.size());
  if (end == std::string_view::npos) expected(fmt::format("a closing {}", mark));
  skip(end + mark.size());
  return std::string(left.substr(mark.size(), end - mark.size()));
}

}  // namespace satbo::importers
