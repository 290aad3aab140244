#include "rules/like.hpp"

#include "base/text.hpp"

namespace satbo::rules {

LikePattern::LikePattern(std::string_view pattern, std::optional<char> escape) {
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == escape && i + 1 < pattern.size()) {
      parts_.push_back({Kind::Byte, pattern[++i]});
    } else if (pattern[i] != escape && (pattern[i] == '%' || pattern[i] == '_')) {
      parts_.push_back({pattern[i] == '%' ? Kind::AnyText : Kind::AnyCharacter, pattern[i]});
    } else {
      parts_.push_back({Kind::Byte, pattern[i]});
    }
  }
}

// Only the latest % is ever retried, which keeps the worst case quadratic.
bool LikePattern::matches(std::string_view text) const {
  const auto after_character = [&](std::size_t at) {
    for (++at; at < text.size() && continues_character(text[at]);) ++at;
    return at;
  };
  std::size_t part = 0;
  std::size_t retry_part = 0;
  std::size_t retry_at = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Part* next = part < parts_.size() ? &parts_[part] : nullptr;
    if (next != nullptr && next->kind == Kind::AnyText) {
      retry_part = ++part;
      retry_at = at;
    } else if (next != nullptr && (next->kind == Kind::AnyCharacter || next->byte == text[at])) {
      at = next->kind == Kind::AnyCharacter ? after_character(at) : at + 1;
      ++part;
    } else if (retry_part > 0) {
      part = retry_part;
      at = retry_at = after_character(retry_at);
    } else {
      return false;
    }
  }
  while (part < parts_.size() && parts_[part].kind == Kind::AnyText) ++part;
  return part == parts_.size();
}

std::optional<char> escape_of(const Node& like) {
  if (like.args.size() < 3) return std::nullopt;
  return std::get<std::string>(like.args[2]->value)[0];
}

}  // namespace satbo::rules
