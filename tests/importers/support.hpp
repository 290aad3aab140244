#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "base/json.hpp"
#include "importers/importer.hpp"
#include "support/program.hpp"

namespace satbo::testing {

using Cells = std::vector<std::string>;

/// A translation, evaluated on requests given as JSON.
class Translated {
 public:
  /// `sample` stands for the log: it shows which columns there are, and which hold text.
  explicit Translated(const std::string& text, const std::string& accept = "",
                      const Json& sample = Json::object());

  bool accepts(const Json& request) const;
  bool has(const std::string& output) const;
  Json value(const std::string& output, const Json& request) const;

  rules::RuleSet set;
  std::string warnings;

 private:
  rules::Row row_of(const Json& request) const;
};

/// The message with which the text is refused.
std::string refusal_of(const std::string& text, const std::string& accept = "");

/// With dotted keys. A list is one value.
Json flattened(const Json& object);
Json::json_pointer pointer_to(const std::string& dotted);
/// Numbers may differ in their last digits.
bool alike(const Json& one, const Json& other);

Json table_node(const std::string& name, const Cells& inputs, const Cells& outputs,
                const std::vector<Cells>& rows, const Json& settings = Json::object());
/// Each entry is a key and its expression.
Json expression_node(const std::string& name, const std::vector<Cells>& entries,
                     const Json& settings = Json::object());
/// The statements' ids are their places.
Json switch_node(const std::string& name, const Cells& conditions, const std::string& policy = "first");
/// Adds the input node "in". An edge is "from>to", or "from>to:statement".
Json graph_of(std::vector<Json> nodes, const Cells& edges);

/// What GoRules' engine gives for each of [{graph, requests}]; see tests/zen/evaluate.js.
Json run_zen(const Json& jobs);

/// An output is a name, and after a colon the XML to go inside it.
std::string dmn_table(const std::string& attributes, const Cells& inputs, const Cells& outputs,
                      const std::vector<Cells>& rows);
std::string dmn_literal(const std::string& feel);
/// Inputs are "name:type". Each decision is a name and its logic, and requires the inputs and those before
/// it.
std::string dmn_model(const Cells& inputs, const std::vector<Cells>& decisions, const std::string& more = "");

}  // namespace satbo::testing
