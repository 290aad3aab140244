#include "database/tab_separated.hpp"

namespace satbo::database {
namespace {

constexpr std::string_view kEscapedBytes{"\t\n\r\b\f\\\0", 7};
constexpr std::string_view kEscapeLetters = "tnrbf\\0";

}  // namespace

void append_tab_separated(const Cells& cells, std::string& text) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!cells[i]) text += "\\N";
    for (const char byte : cells[i].value_or("")) {
      const std::size_t special = kEscapedBytes.find(byte);
      if (special != std::string_view::npos) text += '\\';
      text += special == std::string_view::npos ? byte : kEscapeLetters[special];
    }
    text += i + 1 < cells.size() ? '\t' : '\n';
  }
}

const Cells& TabSeparatedLine::read(std::string_view text) {
  cells_.clear();
  bytes_.clear();
  bytes_.reserve(text.size());  // The cells point into it.
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find('\t', start), text.size());
    const std::size_t first = bytes_.size();
    for (std::size_t at = start; at < end; ++at) {
      const bool escape = text[at] == '\\' && at + 1 < end;
      const std::size_t special = escape ? kEscapeLetters.find(text[++at]) : std::string_view::npos;
      bytes_ += special == std::string_view::npos ? text[at] : kEscapedBytes[special];
    }
    cells_.emplace_back(std::string_view(bytes_).substr(first));
    if (text.substr(start, end - start) == "\\N") cells_.back().reset();
    start = end + 1;
  }
  return cells_;
}

}  // namespace satbo::database
