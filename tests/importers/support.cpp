#include "importers/support.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rules/binder.hpp"
#include "rules/calendar.hpp"
#include "rules/definitions.hpp"
#include "rules/evaluator.hpp"
#include "satbo/error.hpp"

namespace satbo::testing {
namespace {

std::string xml_text(const std::string& feel) {
  return "<text><![CDATA[" + feel + "]]></text>";
}

std::pair<std::string, std::string> halves(const std::string& text, char mark) {
  const std::size_t at = text.find(mark);
  return {text.substr(0, at), at == std::string::npos ? "" : text.substr(at + 1)};
}

}  // namespace

Translated::Translated(const std::string& text, const std::string& accept, const Json& sample) {
  const Json columns = flattened(sample);
  importers::Options options{.accept = accept, .whole_model = true};
  options.log.has_column = [&](const std::string& name) { return columns.contains(name); };
  options.log.any_matches = [&](const std::string& name, const std::string& regex) {
    return columns.contains(name) &&
           (regex.starts_with('^') ? columns[name].is_array() : columns[name].is_string());
  };
  const Notices notices{[this](const std::string& line) { warnings += line + "\n"; }};
  rules::RuleFile file = importers::import_source({"model", text}, options, notices).file;
  set = bind_alone(file);
  // Where no use shows a field's type, the log does.
  for (rules::Field& field : set.schema) {
    const Json cell = columns.value(field.name, Json());
    if (field.type != rules::Type::Number || cell.is_null() || cell.is_number()) continue;
    field.type = cell.is_boolean() ? rules::Type::Boolean : rules::Type::Text;
    file.declarations.push_back(field);
  }
  set = bind_alone(file);
}

rules::Row Translated::row_of(const Json& request) const {
  const Json cells = flattened(request);
  rules::Row row;
  for (const rules::Field& field : set.schema) {
    const Json cell = cells.value(field.name, Json());
    rules::Value& value = row.emplace_back();
    if (cell.is_boolean()) value = cell.get<bool>();
    if (cell.is_number()) value = rules::Number::parse(cell.dump()).value_or(0);
    if (cell.is_array()) value = cell.dump();
    if (cell.is_string()) value = cell.get<std::string>();
    if (cell.is_string() && is_time(field.type))
      value = rules::parse_timestamp(cell.get<std::string>()).value_or(0);
  }
  return row;
}

bool Translated::accepts(const Json& request) const {
  return rules::accepts(set, row_of(request));
}

bool Translated::has(const std::string& output) const {
  return find_named(set, output) != nullptr;
}

Json Translated::value(const std::string& output, const Json& request) const {
  rules::Expr named = find_named(set, output + " (2)");
  const rules::Expr plain = find_named(set, output);
  // An output that has the name of an input is numbered.
  if (!named || plain->op == rules::Op::Derived) named = plain;
  if (!named) throw std::runtime_error("no output " + output + ": " + warnings);
  const rules::Value found = evaluate(named, row_of(request));
  if (const auto* number = std::get_if<rules::Number>(&found)) return number->to_double();
  if (const auto* text = std::get_if<std::string>(&found)) return *text;
  return rules::is_null(found) ? Json() : Json(std::get<bool>(found));
}

std::string refusal_of(const std::string& text, const std::string& accept) {
  try {
    const Translated model(text, accept);
  } catch (const InputError& error) {
    return error.what();
  }
  return "not refused";
}

Json flattened(const Json& object) {
  Json flat = Json::object();
  if (!object.is_object()) return flat;
  for (const auto& [key, value] : object.items()) {
    if (!value.is_object()) flat[key] = value;
    const Json parts = flattened(value);
    for (const auto& [inner, part] : parts.items()) flat[fmt::format("{}.{}", key, inner)] = part;
  }
  return flat;
}

Json::json_pointer pointer_to(const std::string& dotted) {
  std::string path = "/" + dotted;
  std::ranges::replace(path, '.', '/');
  return Json::json_pointer(path);
}

bool alike(const Json& one, const Json& other) {
  if (!one.is_number() || !other.is_number()) return one == other;
  return std::abs(one.get<double>() - other.get<double>()) <= 1e-11 * (1 + std::abs(one.get<double>()));
}

Json table_node(const std::string& name, const Cells& inputs, const Cells& outputs,
                const std::vector<Cells>& rows, const Json& settings) {
  Json content{{"hitPolicy", "first"},
               {"inputs", Json::array()},
               {"outputs", Json::array()},
               {"rules", Json::array()}};
  content.update(settings);
  for (std::size_t i = 0; i < inputs.size() + outputs.size(); ++i) {
    const bool is_input = i < inputs.size();
    content[is_input ? "inputs" : "outputs"].push_back(
        {{"id", fmt::format("c{}", i)},
         {"name", ""},
         {"field", is_input ? inputs[i] : outputs[i - inputs.size()]}});
  }
  for (const Cells& cells : rows) {
    Json row{{"_id", fmt::format("{}{}", name, content["rules"].size())}};
    for (std::size_t i = 0; i < cells.size(); ++i) row[fmt::format("c{}", i)] = cells[i];
    content["rules"].push_back(row);
  }
  return {{"id", name}, {"type", "decisionTableNode"}, {"name", name}, {"content", content}};
}

Json expression_node(const std::string& name, const std::vector<Cells>& entries, const Json& settings) {
  Json content = settings;
  for (const Cells& entry : entries)
    content["expressions"].push_back({{"id", name + entry[0]}, {"key", entry[0]}, {"value", entry[1]}});
  return {{"id", name}, {"type", "expressionNode"}, {"name", name}, {"content", content}};
}

Json switch_node(const std::string& name, const Cells& conditions, const std::string& policy) {
  Json content{{"hitPolicy", policy}};
  for (std::size_t i = 0; i < conditions.size(); ++i)
    content["statements"].push_back({{"id", std::to_string(i)}, {"condition", conditions[i]}});
  return {{"id", name}, {"type", "switchNode"}, {"name", name}, {"content", content}};
}

Json graph_of(std::vector<Json> nodes, const Cells& edges) {
  nodes.insert(nodes.begin(), Json{{"id", "in"}, {"type", "inputNode"}, {"name", "in"}});
  Json graph{{"nodes", nodes}, {"edges", Json::array()}};
  for (const std::string& edge : edges) {
    const auto [source, rest] = halves(edge, '>');
    const auto [target, handle] = halves(rest, ':');
    Json& entry = graph["edges"].emplace_back(Json{{"id", edge}, {"sourceId", source}, {"targetId", target}});
    if (!handle.empty()) entry["sourceHandle"] = handle;
  }
  return graph;
}

Json run_zen(const Json& jobs) {
  const Outcome outcome =
      run_shell("node " + shell_quoted(source_path("tests/zen/evaluate.js")), jobs.dump());
  if (outcome.status != 0)
    throw std::runtime_error("GoRules' engine failed; scripts/setup-npm installs it\n" + outcome.err);
  return Json::parse(outcome.out);
}

std::string dmn_table(const std::string& attributes, const Cells& inputs, const Cells& outputs,
                      const std::vector<Cells>& rows) {
  std::string xml = "<decisionTable " + attributes + ">";
  for (const std::string& input : inputs) {
    const auto [feel, inner] = halves(input, ':');
    xml += fmt::format("<input id='{0}'><inputExpression>{1}</inputExpression>{2}</input>", feel,
                       xml_text(feel), inner);
  }
  for (const std::string& output : outputs)
    xml += fmt::format("<output id='{0}' name='{0}'>{1}</output>", halves(output, ':').first,
                       halves(output, ':').second);
  for (const Cells& row : rows) {
    xml += "\n<rule>";
    for (std::size_t i = 0; i < row.size(); ++i)
      xml +=
          fmt::format("<{0}Entry>{1}</{0}Entry>", i < inputs.size() ? "input" : "output", xml_text(row[i]));
    xml += "</rule>";
  }
  return xml + "</decisionTable>";
}

std::string dmn_literal(const std::string& feel) {
  return "<literalExpression>" + xml_text(feel) + "</literalExpression>";
}

std::string dmn_model(const Cells& inputs, const std::vector<Cells>& decisions, const std::string& more) {
  std::string xml = "<definitions xmlns='https://www.omg.org/spec/DMN/20191111/MODEL/'>" + more;
  std::string required;
  const auto require = [&](const char* kind, const std::string& id) {
    required +=
        fmt::format("<informationRequirement><required{} href='#{}'/></informationRequirement>", kind, id);
  };
  for (const std::string& input : inputs) {
    const auto [name, type] = halves(input, ':');
    xml += fmt::format("<inputData id='{0}' name='{0}'><variable name='{0}' typeRef='{1}'/></inputData>",
                       name, type);
    require("Input", name);
  }
  for (const Cells& decision : decisions) {
    xml +=
        fmt::format("\n<decision id='{0}' name='{0}'>{1}{2}</decision>", decision[0], required, decision[1]);
    require("Decision", decision[0]);
  }
  return xml + "</definitions>";
}

}  // namespace satbo::testing
