#include "log/file/clues.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

bool is_total_label(std::string_view cell) {
  const std::string text = to_lower(cell);
  for (const std::string_view label :
       {"total", "totals", "totale", "totaal", "grand total", "subtotal", "sub-total", "sub total", "sum",
        "suma", "summe", "gesamt", "gesamtsumme", "zwischensumme"}) {
    if (text.starts_with(label) &&
        (text.size() == label.size() || text[label.size()] == ' ' || text[label.size()] == ':')) {
      return true;
    }
  }
  return false;
}

}  // namespace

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

rules::Type kind_of(std::string_view cell) {
  if (cell.empty() || std::ranges::count(kMissingWords, cell) > 0) return rules::Type::Null;
  if (read_number(cell, '.') || read_number(cell, ',')) return rules::Type::Number;
  const bool is_moment = read_moment(cell, DateOrder::Unknown, DateOrder::DayFirst) ||
                         read_moment(cell, DateOrder::Unknown, DateOrder::MonthFirst);
  return is_moment ? rules::Type::Timestamp : rules::Type::Text;
}

std::optional<std::size_t> total_label(const std::vector<std::string_view>& cells) {
  const auto label = std::ranges::find_if_not(cells, &std::string_view::empty);
  if (label == cells.end() || !is_total_label(*label)) return std::nullopt;
  const auto is_figure = [](std::string_view cell) {
    return cell.empty() || kind_of(cell) == rules::Type::Number;
  };
  if (!std::all_of(label + 1, cells.end(), is_figure)) return std::nullopt;
  return label - cells.begin();
}

}  // namespace satbo::log
