#include "importers/importer.hpp"

#include <array>

#include "base/text.hpp"
#include "importers/dmn/dmn.hpp"
#include "importers/gorules/graph.hpp"
#include "importers/radar/radar.hpp"
#include "rules/parser.hpp"

namespace satbo::importers {
namespace {

struct Importer {
  Format format;
  bool (*recognises)(const std::string& name, std::string_view text);
  Translation (*translate)(const rules::Source&, const Options&, const Notices&);
};

constexpr std::array<Importer, 4> kImporters{{
    {Format::Sql, [](const std::string& name, std::string_view) { return name.ends_with(".sql"); },
     [](const rules::Source& source, const Options& options, const Notices& notices) {
       return Translation{sql::import_rules(source, options.sql, notices)};
     }},
    {Format::Dmn,
     [](const std::string& name, std::string_view text) {
       return text.starts_with('<') || (text.empty() && name.ends_with(".dmn"));
     },
     translate_dmn},
    {Format::GoRules,
     [](const std::string& name, std::string_view text) {
       return text.starts_with('{') || (text.empty() && name.ends_with(".json"));
     },
     translate_graph},
    {Format::Radar,
     [](const std::string& name, std::string_view text) {
       return name.ends_with(".radar") || starts_as_radar(text);
     },
     translate_radar},
}};

const Importer* importer_for(const rules::Source& source) {
  const std::string_view text = source.text;
  const std::string_view start = text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  for (const Importer& importer : kImporters) {
    if (importer.recognises(to_lower(source.name), start)) return &importer;
  }
  return nullptr;
}

}  // namespace

Format format_of(const rules::Source& source) {
  const Importer* importer = importer_for(source);
  return importer != nullptr ? importer->format : Format::Rules;
}

Imported import_source(rules::Source source, const Options& options, const Notices& notices) {
  const Importer* importer = importer_for(source);
  if (importer == nullptr) return {rules::parse_rules(std::move(source))};
  Translation translation = importer->translate(source, options, notices);
  translation.outline.format = importer->format;
  return {rules::parse_rules(std::move(translation.text)), std::move(translation.outline)};
}

}  // namespace satbo::importers
