#include "log/file/month_names.hpp"

#include <array>
#include <string>

#include "log/file/clues.hpp"

namespace satbo::log {

int take_month_name(std::string_view& text) {
  static constexpr std::array<std::string_view, 12> kNames{
      " january januari janvier jänner gennaio janeiro enero",
      " february februari février fevrier febbraio fevereiro febrero",
      " march maart mrt mars märz mrz marzo março",
      " april avril aprile abril",
      " may mei mai maggio maio mayo",
      " june juni juin giugno junho junio",
      " july juli juillet luglio julho julio",
      " augustus août aout agosto",
      " september septembre settembre setembro septiembre",
      " october oktober octobre ottobre outubro octubre",
      " november novembre novembro noviembre",
      " december décembre decembre dezember dicembre dezembro diciembre"};
  constexpr std::size_t kShortestName = 3;
  constexpr std::size_t kLongestName = 10;
  std::size_t length = 0;
  while (length < text.size() && length <= kLongestName) {
    const bool is_accented = text[length] == '\xC3' && length + 1 < text.size();
    if (!is_accented && ((text[length] | 0x20) < 'a' || (text[length] | 0x20) > 'z')) break;
    length += is_accented ? 2 : 1;
  }
  if (length < kShortestName || length > kLongestName) return 0;
  const std::string word = " " + bare_name(text.substr(0, length));
  if (word == " jui") return 0;  // Juin or juillet.
  for (std::size_t month = 0; month < kNames.size(); ++month) {
    if (kNames[month].find(word) == std::string_view::npos) continue;
    text.remove_prefix(length);
    return static_cast<int>(month) + 1;
  }
  return 0;
}

}  // namespace satbo::log
