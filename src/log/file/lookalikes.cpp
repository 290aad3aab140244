#include "log/file/lookalikes.hpp"

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

std::string outline_of(std::string_view text) {
  constexpr std::string_view kUnaccented =
      "aaaaaa?ceeeeiiii?nooooo?ouuuuy??";  // From U+00C0, and from U+00E0.
  constexpr char32_t kFullWidthShift = 0xFEE0;
  // A spreadsheet drops the zero of 0742, and a data frame makes 7995.0 of 7995.
  if (text.find_first_not_of("0123456789.") == text.npos) {
    if (const std::optional<Spelt> number = read_number(text, '.')) return number->number().to_string();
  }
  std::string outline;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t character = take_character(text);
    const bool is_space = character <= ' ' || character == 0xA0 ||
                          (character >= 0x2000 && character <= 0x200D) || character == 0x3000;
    const bool is_accent = character >= 0x300 && character < 0x370;
    if (character > kFullWidthShift + ' ' && character < kFullWidthShift + 0x7F) {
      outline += static_cast<char>(character - kFullWidthShift);
    } else if (character >= 0xC0 && character <= 0xFF && kUnaccented[character % 32] != '?') {
      outline += kUnaccented[character % 32];
    } else if (!is_space && !is_accent) {
      outline += before.substr(0, before.size() - text.size());
    }
  }
  if (outline.ends_with('.')) outline.pop_back();
  return to_lower(outline);
}

}  // namespace

void Lookalikes::add(const std::string& known) {
  known_.insert(known);
  by_outline_.emplace(outline_of(known), known);
}

std::optional<std::pair<std::string, std::string>> Lookalikes::first_in(const Words& words) const {
  // Enough for any category; going through every identifier would double the cost of reading them.
  constexpr std::size_t kMostWords = 500;
  for (std::size_t i = 0; !known_.empty() && i < std::min(words.size(), kMostWords); ++i) {
    if (known_.contains(words[i])) continue;
    const auto found = by_outline_.find(outline_of(words[i]));
    if (found != by_outline_.end()) return std::pair(std::string(words[i]), found->second);
  }
  return std::nullopt;
}

}  // namespace satbo::log
