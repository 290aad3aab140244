#include "importers/dmn/document.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace satbo::importers {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

Datum with_basic_type(const Datum& datum, const std::string& name) {
  static const std::map<std::string, Type> kTypes{
      {"number", Type::Number}, {"integer", Type::Number},  {"long", Type::Number}, {"double", Type::Number},
      {"string", Type::Text},   {"boolean", Type::Boolean}, {"date", Type::Date}};
  const auto type = kTypes.find(name);
  if (type == kTypes.end()) throw Refusal("the type '" + name + "' can't be translated");
  const Expr value = as_type(datum->scalar().value, type->second);
  return single(datum->input ? column_named(value->name, type->second) : value);
}

}  // namespace

std::string_view tag_of(Element element) {
  return without_prefix(element.name());
}

std::vector<Element> children_of(Element parent, std::string_view tag) {
  std::vector<Element> found;
  for (const Element child : parent.children()) {
    if (tag_of(child) == tag) found.push_back(child);
  }
  return found;
}

Element child_of(Element parent, std::string_view tag) {
  return parent.find_child([&](Element child) { return tag_of(child) == tag; });
}

std::string attribute_of(Element element, const char* name) {
  return element.attribute(name).value();
}

std::string feel_of(Element element) {
  for (Element owner = element; !owner.empty(); owner = owner.parent()) {
    const std::string language = attribute_of(owner, "expressionLanguage");
    if (to_lower(language).find("feel") != std::string::npos) break;
    if (!language.empty()) throw Refusal("it is written in " + language + ", not FEEL");
  }
  std::string text;
  for (const Element piece : child_of(element, "text").children()) text += piece.value();
  return text;
}

DmnDocument::DmnDocument(const rules::Source& source) {
  const pugi::xml_parse_result result =
      xml_.load_buffer(source.text.data(), source.text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    source.fail(static_cast<std::size_t>(result.offset),
                std::string("this is not valid XML: ") + result.description());
  if (tag_of(root()) != "definitions") source.fail(0, "it is XML, but no DMN model: it has no <definitions>");
  for (std::size_t at = 0; at < source.text.size(); ++at) {
    if (source.lines_between(at, at + 1) > 0) line_ends_.push_back(at);
  }
}

std::size_t DmnDocument::line_of(Element element) const {
  const auto offset = static_cast<std::size_t>(std::max<std::ptrdiff_t>(element.offset_debug(), 0));
  return 1 + static_cast<std::size_t>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
}

Datum DmnDocument::with_type(const Datum& datum, const std::string& type, const FeelScope& scope) const {
  const Nesting nesting(depth_);
  const std::string name(without_prefix(trim(type)));
  if (name.empty() || name == "Any") return datum;
  for (const Element definition : children_of(root(), "itemDefinition")) {
    if (attribute_of(definition, "name") == name) return with_definition(datum, definition, scope);
  }
  return with_basic_type(datum, name);
}

Datum DmnDocument::with_definition(const Datum& datum, Element definition, const FeelScope& scope) const {
  const Nesting nesting(depth_);
  // A type that holds itself twice would otherwise be spelt out for ever.
  if (!open_types_.insert(definition).second) throw Refusal("a type that holds itself can't be translated");
  const std::unique_ptr<const Element, std::function<void(const Element*)>> closing(
      &definition, [this](const Element* open) { open_types_.erase(*open); });
  if (definition.attribute("isCollection").as_bool()) throw Refusal("a list can't be a field");
  Datum typed = with_type(datum, child_of(definition, "typeRef").text().get(), scope);
  for (const Element component : children_of(definition, "itemComponent")) {
    const std::string key = attribute_of(component, "name");
    Datum member;
    try {
      member = with_definition(datum->member(key), component, scope);
    } catch (const Refusal& refusal) {
      member = unknown(scope.model.stand_in(scope.place, "'" + key + "': " + refusal.what()));
    }
    typed = with_member(typed == datum ? absent() : typed, key, member);
  }
  for (const char* tag : {"allowedValues", "typeConstraint"}) {
    if (const Element allowed = child_of(definition, tag))
      typed = single(first_of({{translate_feel_tests(feel_of(allowed), typed, scope), typed->scalar().value}},
                              null_value()));
  }
  return typed;
}

}  // namespace satbo::importers
