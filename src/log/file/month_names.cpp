#include "log/file/month_names.hpp"

#include <array>
#include <unordered_map>

namespace satbo::log {
namespace {

constexpr std::array<std::string_view, 12> kMonthNames{
    "january januari janvier jänner gennaio janeiro enero ",
    "february februari février fevrier febbraio fevereiro febrero ",
    "march maart mrt mars märz mrz marzo março ",
    "april avril aprile abril ",
    "may mei mai maggio maio mayo ",
    "june juni juin giugno junho junio ",
    "july juli juillet luglio julho julio ",
    "augustus août aout agosto ",
    "september septembre settembre setembro septiembre ",
    "october oktober octobre ottobre outubro octubre ",
    "november novembre novembro noviembre ",
    "december décembre decembre dezember dicembre dezembro diciembre "};
constexpr std::size_t kShortestMonth = 3;

/// Each name and its beginnings; 0 for one that two months share, as jui is.
const std::unordered_map<std::string_view, int>& month_beginnings() {
  static const std::unordered_map<std::string_view, int> kMonths = [] {
    std::unordered_map<std::string_view, int> months;
    int month = 0;
    for (std::string_view list : kMonthNames) {
      for (++month; !list.empty(); list.remove_prefix(list.find(' ') + 1)) {
        for (std::size_t size = kShortestMonth; size <= list.find(' '); ++size) {
          int& known = months.try_emplace(list.substr(0, size), month).first->second;
          if (known != month) known = 0;
        }
      }
    }
    return months;
  }();
  return kMonths;
}

}  // namespace

int take_month_name(std::string_view& text) {
  std::array<char, 12> word{};
  std::size_t length = 0;
  for (; length < word.size() && length < text.size(); ++length) {
    // Latin-1's letters are 0xC3 and a byte that has its case in the same bit as ASCII.
    const char small = text[length] == '\xC3' ? text[length] : static_cast<char>(text[length] | 0x20);
    const bool is_accented = small == '\xC3' || (length > 0 && word[length - 1] == '\xC3');
    if (!is_accented && (small < 'a' || small > 'z')) break;
    word[length] = small;
  }
  if (length < kShortestMonth) return 0;
  const auto found = month_beginnings().find({word.data(), length});
  if (found == month_beginnings().end() || found->second == 0) return 0;
  text.remove_prefix(length);
  return found->second;
}

}  // namespace satbo::log
