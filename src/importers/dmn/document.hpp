#pragma once

#include <pugixml.hpp>

#include "importers/dmn/feel.hpp"

namespace satbo::importers {

using Element = pugi::xml_node;

/// Without a namespace's prefix, as are the names that these functions take.
std::string_view tag_of(Element element);
std::vector<Element> children_of(Element parent, std::string_view tag);
Element child_of(Element parent, std::string_view tag);
std::string attribute_of(Element element, const char* name);
/// The FEEL in its <text>. A Refusal if it is marked as another language.
std::string feel_of(Element element);

class DmnDocument {
 public:
  /// InputError unless it is XML with <definitions> at its root.
  explicit DmnDocument(const rules::Source& source);

  Element root() const { return xml_.document_element(); }
  std::size_t line_of(Element element) const;

  /// The value as a variable of that type holds it: null if the type doesn't allow it.
  Datum with_type(const Datum& datum, const std::string& type, const FeelScope& scope) const;

 private:
  Datum with_definition(const Datum& datum, Element definition, const FeelScope& scope) const;

  pugi::xml_document xml_;
  std::vector<std::size_t> line_ends_;
  mutable std::size_t depth_ = 0;
  mutable std::set<Element> open_types_;
};

/// `is_listed` makes it a table that lint and findings speak of.
Datum translate_table(const DmnDocument& document, Element table, const std::string& name,
                      const FeelScope& scope, bool is_listed);

}  // namespace satbo::importers
