#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace satbo::report::html {

using Attributes = std::initializer_list<std::pair<std::string_view, std::string>>;

/// A piece of a page. Text becomes one only by being escaped, so nothing that a user wrote can add a tag.
class Markup {
 public:
  Markup() = default;
  Markup(const std::string& text);
  Markup(const char* text) : Markup(std::string(text)) {}
  /// For the program's own style and script.
  static Markup verbatim(std::string_view source);

  Markup& operator+=(const Markup& more);
  friend Markup operator+(Markup left, const Markup& right) { return std::move(left += right); }

  const std::string& source() const { return source_; }
  bool empty() const { return source_.empty(); }

 private:
  std::string source_;
};

/// An attribute with an empty value is left out.
Markup tag(std::string_view name, Attributes attributes, const Markup& content = {});
Markup tag(std::string_view name, const Markup& content);
/// An element with a class.
Markup styled(std::string_view name, const std::string& style, const Markup& content = {});

/// `rows` are whole rows.
Markup table(const std::string& style, std::initializer_list<const char*> headings, const Markup& rows);
/// The first cell heads the row.
Markup table_row(std::initializer_list<Markup> cells, const std::string& style = "");

}  // namespace satbo::report::html
