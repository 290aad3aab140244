// The JSON schema of an input or output node. A missing value is taken to be an absent key.
#include <algorithm>

#include "importers/gorules/nodes.hpp"

namespace satbo::importers {
namespace {

Expr constant_of(const Json& value) {
  if (value.is_string()) return text_value(value.get<std::string>());
  if (value.is_boolean()) return truth(value.get<bool>());
  if (value.is_null()) return null_value();
  const std::optional<rules::Number> number =
      value.is_number() ? rules::Number::parse(value.dump()) : std::nullopt;
  if (!number) throw Refusal("its schema has a value that can't be translated");
  return rules::number(*number);
}

class SchemaCheck {
 public:
  explicit SchemaCheck(const GraphNode& node) : node_(node) {}

  void check(const Json& schema, const Datum& data, bool is_required) {
    static const std::set<std::string> kRemarks{"$schema",     "$id",     "$comment", "title",
                                                "description", "default", "examples"};
    const Nesting nesting(depth_);
    if (!schema.is_object()) throw Refusal("its schema must be made of objects");
    for (const auto& [keyword, value] : schema.items()) {
      if (keyword == "properties") {
        const Json& required = array_in(schema, "required");
        for (const auto& [key, property] : value.items())
          check(property, data->member(key), is_required && std::ranges::count(required, Json(key)) > 0);
      } else if (keyword == "required") {
        require(schema, data, is_required);
      } else if (keyword == "type") {
        if (value == "integer" && data->input && node_.model.is_in_log(*data->input))
          demand(comparison(Op::Equal, value_of(data), formula(Op::Floor, Type::Number, {value_of(data)})));
      } else if (keyword == "items") {
        node_.model.warn(node_.place, "what its schema asks of a list's items is taken to hold");
      } else if (!kRemarks.contains(keyword) && !(keyword == "additionalProperties" && value == true)) {
        demand(test_of(keyword, value, data));
      }
    }
  }

 private:
  Expr value_of(const Datum& data) const {
    if (data->input) node_.read.insert(*data->input);
    return data->scalar().value;
  }

  void demand(const Expr& condition) const {
    node_.model.fail_where(node_.active, negate(condition), node_.name, node_.place);
  }

  void require(const Json& schema, const Datum& data, bool is_required) const {
    for (const Json& name : array_in(schema, "required")) {
      if (!is_required) throw Refusal("its schema requires keys of an optional object");
      const std::string key = constant_text(constant_of(name));
      const Json& property = part_of(part_of(schema, "properties"), key.c_str());
      if (part_of(property, "type") != "object") {
        demand(negate(is_missing(value_of(data->member(key)))));
      } else if (array_in(property, "required").empty()) {
        node_.model.warn(node_.place,
                         "the object '" + key + "', which its schema requires, is taken to be there");
      }
    }
  }

  Expr test_of(const std::string& keyword, const Json& value, const Datum& data) const {
    static const std::map<std::string, Op> kBounds{{"minimum", Op::GreaterEqual},
                                                   {"maximum", Op::LessEqual},
                                                   {"exclusiveMinimum", Op::Greater},
                                                   {"exclusiveMaximum", Op::Less},
                                                   {"const", Op::Equal}};
    if (const auto bound = kBounds.find(keyword); bound != kBounds.end())
      return comparison(bound->second, value_of(data), constant_of(value));
    if (keyword == "minLength" || keyword == "maxLength") {
      return comparison(keyword == "minLength" ? Op::GreaterEqual : Op::LessEqual,
                        formula(Op::Length, Type::Number, {as_type(value_of(data), Type::Text)}),
                        constant_of(value));
    }
    if (keyword != "enum") throw Refusal("'" + keyword + "' in its schema can't be translated");
    std::vector<Expr> list{value_of(data)};
    for (const Json& item : value) {
      if (!item.is_null()) list.push_back(constant_of(item));
    }
    shared_type(list);
    return list.size() == 1 ? is_missing(list[0]) : formula(Op::In, Type::Boolean, list);
  }

  const GraphNode& node_;
  std::size_t depth_ = 0;
};

}  // namespace

void enforce_schema(const GraphNode& node, const Datum& data) {
  const std::string text = text_in(node.content, "schema");
  if (text.empty()) return;
  const Json schema = Json::parse(text, nullptr, false);
  if (schema.is_discarded()) throw Refusal("its schema is not JSON");
  SchemaCheck(node).check(schema, data, true);
}

}  // namespace satbo::importers
