#include "report/html/markup.hpp"

#include "base/text.hpp"

namespace satbo::report::html {

Markup::Markup(const std::string& text) {
  for (const char letter : printable(text, true)) {
    switch (letter) {
      case '&': source_ += "&amp;"; break;
      case '<': source_ += "&lt;"; break;
      case '>': source_ += "&gt;"; break;
      case '"': source_ += "&quot;"; break;
      default: source_ += letter;
    }
  }
}

Markup Markup::verbatim(std::string_view source) {
  Markup markup;
  markup.source_ = source;
  return markup;
}

Markup& Markup::operator+=(const Markup& more) {
  source_ += more.source_;
  return *this;
}

Markup tag(std::string_view name, Attributes attributes, const Markup& content) {
  std::string source = "<" + std::string(name);
  for (const auto& [key, value] : attributes) {
    if (!value.empty())
      source.append(" ").append(key).append("=\"").append(Markup(value).source()).append("\"");
  }
  source += ">" + content.source();
  if (name != "meta" && name != "link") source.append("</").append(name).append(">");
  return Markup::verbatim(source);
}

Markup tag(std::string_view name, const Markup& content) {
  return tag(name, {}, content);
}

Markup styled(std::string_view name, const std::string& style, const Markup& content) {
  return tag(name, {{"class", style}}, content);
}

Markup table(const std::string& style, std::initializer_list<const char*> headings, const Markup& rows) {
  Markup head;
  for (const char* heading : headings) head += tag("th", {{"scope", "col"}}, heading);
  return styled("table", style, tag("thead", tag("tr", head)) + tag("tbody", rows));
}

Markup table_row(std::initializer_list<Markup> cells, const std::string& style) {
  Markup row;
  for (const Markup& cell : cells) row += row.empty() ? tag("th", {{"scope", "row"}}, cell) : tag("td", cell);
  return styled("tr", style, row);
}

}  // namespace satbo::report::html
