#pragma once

#include "base/json.hpp"
#include "importers/model/datum.hpp"

namespace satbo::importers {

/// The line of each id in a graph's text, since the JSON parser keeps none.
class IdLines {
 public:
  explicit IdLines(const rules::Source& source);
  /// Rows that were copied share an id, so the nearest is taken.
  std::size_t line_of(const std::string& id, std::size_t near = 1) const;

 private:
  std::multimap<std::string, std::size_t> lines_;
};

/// The member's text; empty if it is absent or null. A Refusal if it is anything else.
std::string text_in(const Json& object, const char* key);
/// Null if it is absent.
const Json& part_of(const Json& object, const char* key);
/// Empty if it is absent or null.
const Json& array_in(const Json& object, const char* key);

/// One node of a graph, as it is evaluated.
struct GraphNode {
  Model& model;
  const IdLines& lines;
  std::set<std::string>& read;
  const Json& content;
  std::string name;
  Place place;
  /// True where the node is evaluated at all.
  Expr active;
};

/// What an expression node or a decision table hands on.
Datum evaluate_node(const GraphNode& node, bool is_table, const Datum& input);

/// The fields that an expression node or a decision table sets.
std::vector<std::string> fields_set_by(const Json& content);

/// For each statement of a switch, by id: where it is taken.
std::map<std::string, Expr> evaluate_switch(const GraphNode& node, const Datum& input);

/// Makes the model fail where the JSON schema of an input or output node refuses the data.
void enforce_schema(const GraphNode& node, const Datum& data);

}  // namespace satbo::importers
