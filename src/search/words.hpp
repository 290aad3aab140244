#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>

#include "base/encoding.hpp"
#include "base/text.hpp"

namespace satbo::search {

/// Takes the first line off `text`. A line ends in LF, CRLF or CR.
inline std::string_view take_line(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char byte) { return byte == '\n' || byte == '\r'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(line.size());
  if (text.starts_with('\r')) text.remove_prefix(1);
  if (text.starts_with('\n')) text.remove_prefix(1);
  return line;
}

/// Takes the first word off `line`; empty when none is left.
inline std::string_view take_word(std::string_view& line) {
  const auto blank = [](char byte) { return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v'; };
  const auto start = std::ranges::find_if_not(line, blank);
  const auto end = std::find_if(start, line.end(), blank);
  line = {end, line.end()};
  return {start, end};
}

template <class Number>
std::optional<Number> parse_number(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return number;
}

/// One byte a digit, and no byte-order mark. Only comments can hold other letters, so code pages don't
/// matter.
inline std::string narrow_text(std::string_view bytes, const std::string& name) {
  const std::string encoding = wide_encoding(bytes);
  std::string text = encoding.empty() ? std::string(bytes) : Transcoder(encoding, name).convert(bytes, true);
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return text;
}

/// The start of outside text, quoted for an error message.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return "'" + printable(text.substr(0, kLongest)) + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace satbo::search
