#include "importers/gorules/nodes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/gorules/layers.hpp"
#include "importers/gorules/zen.hpp"

namespace satbo::importers {
namespace {

bool is_blank_cell(const std::string& text) {
  return text.find_first_not_of(" \t\r\n") == std::string::npos;
}

/// Of what is refused, only the value is unknown.
ZenValue value_or_stand_in(const std::string& text, const ZenScope& scope) {
  try {
    return translate_zen(text, scope);
  } catch (const Refusal& refusal) {
    return {unknown(scope.model.stand_in(scope.place, refusal.what()))};
  }
}

Datum run_expressions(const GraphNode& node, const Datum& input, const std::string& prefix) {
  Datum result = absent();
  for (const Json& entry : array_in(node.content, "expressions")) {
    const std::string key = text_in(entry, "key");
    const std::string text = text_in(entry, "value");
    if (key.empty() || text.empty()) continue;
    const Place place{fmt::format("{}, '{}'", node.place.what, key),
                      node.lines.line_of(text_in(entry, "id"), node.place.line)};
    const ZenValue value = value_or_stand_in(text, {node.model, place, input, result, node.read});
    node.model.fail_where(node.active, value.fails, node.name, node.place);
    result = with_path(result, key, defined(node.model, value.datum, path_to(prefix, key), place));
  }
  return result;
}

class GraphTable {
 public:
  GraphTable(const GraphNode& node, Datum input) : node_(node), input_(std::move(input)) {
    const std::string policy = text_in(node.content, "hitPolicy");
    if (policy != "first" && policy != "collect" && !policy.empty())
      throw Refusal("the hit policy '" + policy + "' is unknown");
    table_ = {node.name, node.place.line, policy == "collect" ? HitPolicy::Collect : HitPolicy::First,
              columns("inputs"), columns("outputs")};
    const std::string probe = "any field";
    table_.sees_transaction = input_->member(probe)->input == probe;
  }

  Datum run() {
    Guarded results;
    std::vector<Expr> matches;
    bool is_open = true;
    for (const Json& cells : array_in(node_.content, "rules")) {
      Table::Row& row = table_.rows.emplace_back();
      row.number = table_.rows.size();
      row.line = node_.lines.line_of(text_in(cells, "_id"), node_.place.line);
      const Place place{fmt::format("{}, row {}", node_.place.what, row.number), row.line};
      const auto [result, yields] = outputs_of(cells, place, row);
      const Expr condition = where_true(all_of({inputs_of(cells, place), yields}));
      matches.push_back(
          node_.model.define(fmt::format("{} row {}", node_.name, row.number), condition, place));
      // A constant in place of its name shows that a table with a last row for all else gives no null.
      const bool is_fixed = condition->op == Op::Literal;
      results.emplace_back(is_fixed ? condition : matches.back(), result);
      if (!is_open || is_constant(condition, false)) row.outputs.clear();
      is_open = is_open && !is_constant(condition, true);
    }
    const bool collects = table_.policy == HitPolicy::Collect;
    node_.model.add_table(table_, matches, all_of({node_.active, node_.model.still_running()}), nullptr);
    if (collects) return list_of(results);
    // With no match the result is null, which at an output path takes the place of what was there.
    if (!text_in(node_.content, "outputPath").empty())
      results.emplace_back(truth(true), single(null_value()));
    return choice_of(results);
  }

 private:
  std::vector<Table::Column> columns(const char* key) const {
    std::vector<Table::Column> found;
    for (const Json& column : array_in(node_.content, key))
      found.push_back({text_in(column, "id"), text_in(column, "field")});
    return found;
  }

  bool lacks(const Json& cells, const Table::Column& column, const Place& place) const {
    if (cells.contains(column.id)) return false;
    node_.model.warn(place, "it lacks a cell for '" + column.field +
                                "', so it never matches in version 0.54 of the engine, which is followed "
                                "here; other versions take the cell as empty");
    return true;
  }

  /// A cell that fails doesn't match.
  Expr inputs_of(const Json& cells, const Place& place) const {
    std::vector<Expr> tests;
    for (const Table::Column& column : table_.inputs) {
      if (lacks(cells, column, place)) return truth(false);
      const std::string text = text_in(cells, column.id.c_str());
      if (is_blank_cell(text)) continue;
      tests.push_back(node_.model.attempt(place, [&] {
        ZenScope scope{node_.model, place, input_, nullptr, node_.read};
        if (column.field.empty()) return translate_zen(text, scope).holds();
        const ZenValue subject = translate_zen(column.field, scope);
        scope.dollar = subject.datum;
        return all_of({translate_zen_test(text, scope).holds(), unless(subject.fails)});
      }));
    }
    return all_of(tests);
  }

  /// The row's result, and where there is one: a row with an output that fails is passed over too.
  std::pair<Datum, Expr> outputs_of(const Json& cells, const Place& place, Table::Row& row) const {
    Datum result = absent();
    std::vector<Expr> failures;
    for (const Table::Column& column : table_.outputs) {
      if (lacks(cells, column, place)) return {absent(), truth(false)};
      const std::string& text = row.outputs.emplace_back(text_in(cells, column.id.c_str()));
      if (is_blank_cell(text)) continue;
      if (column.field.empty()) throw Refusal("an output column has no field");
      const ZenValue value = value_or_stand_in(text, {node_.model, place, input_, nullptr, node_.read});
      failures.push_back(value.fails);
      result = with_path(result, column.field, value.datum);
    }
    const Expr fails = any_of(failures);
    if (!is_constant(fails, false)) row.outputs.clear();
    return {result, unless(fails)};
  }

  const GraphNode& node_;
  Datum input_;
  Table table_;
};

Datum own_result(const GraphNode& node, bool is_table, Datum input, const std::string& path) {
  if (text_in(node.content, "executionMode") == "loop") throw Refusal("a loop gives a list");
  if (const std::string field = text_in(node.content, "inputField"); !field.empty()) {
    const ZenValue part = translate_zen(field, {node.model, node.place, input, nullptr, node.read});
    node.model.fail_where(node.active, part.fails, node.name, node.place);
    input = part.datum;
  }
  if (!is_table) return run_expressions(node, input, path);
  const Datum result = GraphTable(node, input).run();
  if (result->items && path.empty()) throw Refusal("the hit policy 'collect' gives a list");
  return defined(node.model, result, path, node.place);
}

}  // namespace

Datum evaluate_node(const GraphNode& node, bool is_table, const Datum& input) {
  const std::string path = text_in(node.content, "outputPath");
  Datum result;
  try {
    result = own_result(node, is_table, input, path);
  } catch (const Refusal& refusal) {
    result = unknown(node.model.stand_in(node.place, refusal.what()));
  }
  if (!path.empty()) result = with_path(absent(), path, result);
  if (part_of(node.content, "passThrough") != true) return result;
  return passed_through(input, result, node.place.what);
}

std::vector<std::string> fields_set_by(const Json& content) {
  const std::string path = text_in(content, "outputPath");
  std::vector<std::string> fields;
  for (const Json& column : array_in(content, "outputs"))
    fields.push_back(path_to(path, text_in(column, "field")));
  for (const Json& entry : array_in(content, "expressions")) {
    const std::string field = path_to(path, text_in(entry, "key"));
    if (field != text_in(entry, "value")) fields.push_back(field);
  }
  return fields;
}

std::map<std::string, Expr> evaluate_switch(const GraphNode& node, const Datum& input) {
  const bool takes_all = text_in(node.content, "hitPolicy") == "collect";
  std::map<std::string, Expr> taken;
  std::vector<Expr> earlier;
  for (const Json& statement : array_in(node.content, "statements")) {
    const std::string id = text_in(statement, "id");
    const std::string text = text_in(statement, "condition");
    const Place place{node.place.what, node.lines.line_of(id, node.place.line)};
    const Expr holds = text.empty() ? truth(true) : node.model.attempt(place, [&] {
      return where_true(translate_zen(text, {node.model, place, input, nullptr, node.read}).holds());
    });
    const Expr condition =
        node.model.shorten(fmt::format("{} case {}", node.name, taken.size() + 1), holds, place);
    taken[id] = all_of({condition, unless(any_of(earlier))});
    if (!takes_all) earlier.push_back(condition);
  }
  return taken;
}

}  // namespace satbo::importers
