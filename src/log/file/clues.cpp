#include "log/file/clues.hpp"

#include <algorithm>

#include "log/file/spelling.hpp"

namespace satbo::log {

std::string bare_name(std::string_view name) {
  std::string bare;
  while (!name.empty()) {
    if (take(name, "\xC2\xA0")) continue;
    char letter = name[0];
    name.remove_prefix(1);
    const auto byte = static_cast<unsigned char>(letter);
    // Latin-1's capitals are 0xC3 and a byte below 0x9F, and like ASCII's lie 0x20 below the small letters.
    if ((letter >= 'A' && letter <= 'Z') || (bare.ends_with('\xC3') && byte < 0x9F)) letter += 0x20;
    if (std::string_view(" _-.#\t\r\n").find(letter) == std::string_view::npos) bare += letter;
  }
  return bare;
}

bool is_missing(std::string_view cell) {
  return cell.empty() || cell == kUncomputedCell || std::ranges::count(kMissingWords, cell) > 0;
}

rules::Type kind_of(std::string_view cell) {
  if (is_missing(cell)) return rules::Type::Null;
  if (std::ranges::none_of(cell, is_digit)) return rules::Type::Text;
  if (read_number(cell, '.') || read_number(cell, ',')) return rules::Type::Number;
  const bool is_moment = read_moment(cell, DateOrder::Unknown, DateOrder::DayFirst) ||
                         read_moment(cell, DateOrder::Unknown, DateOrder::MonthFirst);
  return is_moment ? rules::Type::Timestamp : rules::Type::Text;
}

bool is_figure(std::string_view cell) {
  const rules::Type kind = kind_of(cell);
  return kind == rules::Type::Number || kind == rules::Type::Timestamp;
}

}  // namespace satbo::log
