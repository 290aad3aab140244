// Follows the data through a graph, from its input node on. Each node has a condition under which it runs.
#include "importers/gorules/graph.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "importers/gorules/layers.hpp"
#include "importers/gorules/nodes.hpp"
#include "satbo/error.hpp"

namespace satbo::importers {
namespace {

class Graph {
 public:
  Graph(const rules::Source& source, const Json& json, Model& model) : model_(model), lines_(source) {
    at({}, [&] { read_structure(json); });
  }

  Translation run() {
    const auto is_input = [](const Vertex& vertex) { return vertex.type == "inputNode"; };
    if (std::ranges::count_if(vertices_, is_input) != 1)
      model_.fail({}, "a graph needs exactly one input node");
    for (Vertex& vertex : vertices_) {
      if (is_input(vertex)) mark_reachable(vertex);
    }
    for (Vertex& vertex : vertices_) {
      if (vertex.is_reachable) visit(vertex);
    }
    const Datum result = result_of_graph();
    at({}, [&] { add_outputs(model_, result, "", {}); });
    return model_.finish([&](const std::string& name) { return look_up(result, name); });
  }

 private:
  /// For each first-match switch on the way, the statement that must be taken.
  using Turns = std::set<std::pair<std::size_t, std::string>>;

  struct Edge {
    std::size_t source;
    std::string handle;
  };
  struct Vertex {
    const Json* json;
    std::string type;
    std::string name;
    Place place;
    std::vector<Edge> incoming;
    std::vector<std::size_t> targets;
    bool is_reachable = false;
    bool is_open = false;
    Datum output;
    Expr active;
    /// Of a switch.
    std::map<std::string, Expr> taken;
    Turns turns;
    std::set<std::size_t> ancestors;
  };

  void at(const Place& place, const std::function<void()>& work) const {
    try {
      work();
    } catch (const Refusal& refusal) {
      model_.fail(place, refusal.what());
    }
  }

  void read_structure(const Json& json) {
    // The walk, and the values that it builds, are as deep as the graph is long.
    constexpr std::size_t kMostNodes = 1000;
    if (!part_of(json, "nodes").is_array())
      throw Refusal("it is JSON, but no GoRules graph: it has no 'nodes'");
    if (json["nodes"].size() > kMostNodes) throw Refusal(fmt::format("it has over {} nodes", kMostNodes));
    std::map<std::string, std::size_t> places;
    for (const Json& node : json["nodes"]) {
      const std::string id = text_in(node, "id");
      if (!places.emplace(id, vertices_.size()).second) throw Refusal("two nodes have the id '" + id + "'");
      const std::string name = text_in(node, "name").empty() ? id : text_in(node, "name");
      const std::string type = text_in(node, "type");
      const Place place{fmt::format("{} '{}'", type == "decisionTableNode" ? "table" : "node", name),
                        lines_.line_of(id)};
      vertices_.push_back({&node, type, name, place});
      at(place, [&] {
        for (const std::string& field : fields_set_by(part_of(node, "content"))) model_.note_written(field);
      });
    }
    for (const Json& edge : array_in(json, "edges")) {
      const auto source = places.find(text_in(edge, "sourceId"));
      const auto target = places.find(text_in(edge, "targetId"));
      if (source == places.end() || target == places.end())
        model_.fail({"", lines_.line_of(text_in(edge, "id"))}, "an edge names a node that isn't there");
      vertices_[target->second].incoming.push_back({source->second, text_in(edge, "sourceHandle")});
      vertices_[source->second].targets.push_back(target->second);
    }
  }

  void mark_reachable(Vertex& vertex) {
    if (std::exchange(vertex.is_reachable, true)) return;
    for (const std::size_t target : vertex.targets) mark_reachable(vertices_[target]);
  }

  /// What reaches the vertex. Where edges disagree, the first wins.
  Datum gather(Vertex& vertex) {
    Guarded layers;
    std::vector<Expr> ways;
    std::vector<Turns> routes;
    for (std::size_t i = vertex.incoming.size(); i-- > 0;) {
      const Edge& edge = vertex.incoming[i];
      Vertex& source = vertices_[edge.source];
      if (!source.is_reachable)
        model_.fail(source.place, "it feeds the graph, but the input doesn't reach it");
      visit(source);
      Expr open = source.active;
      auto turns = source.turns;
      if (source.type == "switchNode") {
        open = all_of({open, source.taken.contains(edge.handle) ? source.taken[edge.handle] : truth(false)});
        if (part_of(part_of(*source.json, "content"), "hitPolicy") != "collect")
          turns.emplace(edge.source, edge.handle);
      }
      if (ways.empty()) vertex.turns = turns;
      std::erase_if(vertex.turns, [&](const auto& turn) { return !turns.contains(turn); });
      vertex.ancestors.insert(edge.source);
      vertex.ancestors.insert(source.ancestors.begin(), source.ancestors.end());
      layers.emplace_back(open, source.output);
      ways.push_back(open);
      routes.push_back(turns);
    }
    vertex.active = model_.shorten(vertex.name + " is active", any_of(ways), vertex.place);
    if (!are_exclusive(routes)) return layered(layers, true);
    if (!layers.empty()) layers.back().first = truth(true);
    return choice_of(layers);
  }

  void visit(Vertex& vertex) {
    if (vertex.output) return;
    if (std::exchange(vertex.is_open, true)) model_.fail(vertex.place, "the graph has a cycle here");
    at(vertex.place, [&] {
      Datum input = gather(vertex);
      if (vertex.type == "inputNode") {
        vertex.active = truth(true);
        input = input_at("", [this](const std::string& path) { return is_carried(path); });
      }
      const GraphNode node{model_,      lines_,       read_,        part_of(*vertex.json, "content"),
                           vertex.name, vertex.place, vertex.active};
      vertex.output = input;
      if (vertex.type == "inputNode" || vertex.type == "outputNode") {
        enforce_schema(node, input);
      } else if (vertex.type == "switchNode") {
        vertex.taken = evaluate_switch(node, input);
      } else if (vertex.type == "decisionTableNode" || vertex.type == "expressionNode") {
        vertex.output = evaluate_node(node, vertex.type == "decisionTableNode", input);
      } else {
        vertex.output = unknown(model_.stand_in(vertex.place, "a " + vertex.type + " can't be translated"));
      }
    });
  }

  /// A field that the graph sets is taken not to come with the request, unless something shows that it does.
  bool is_carried(const std::string& path) const {
    return !model_.is_written(path) || read_.contains(path) || model_.is_in_log(path);
  }

  /// Whether no two of them can be taken together.
  static bool are_exclusive(const std::vector<Turns>& routes) {
    for (std::size_t i = 0; i < routes.size(); ++i) {
      const auto differs = [&](const auto& turn) {
        return std::ranges::any_of(routes[i],
                                   [&](const auto& own) { return own.first == turn.first && own != turn; });
      };
      for (std::size_t other = 0; other < i; ++other) {
        if (std::ranges::none_of(routes[other], differs)) return false;
      }
    }
    return true;
  }

  /// The engine stops at the first output node that it reaches, and its order is its own affair.
  void check_order(const Vertex& output) const {
    for (std::size_t i = 0; i < vertices_.size(); ++i) {
      const Vertex& other = vertices_[i];
      if (&other == &output || !other.is_reachable || output.ancestors.contains(i) ||
          are_exclusive({output.turns, other.turns}))
        continue;
      if (other.type == "outputNode")
        model_.fail(other.place,
                    "it and '" + output.name + "' may both be reached, and only one would count");
      if (model_.forget_failures_of(other.place))
        model_.warn(other.place,
                    "the engine may reach '" + output.name + "' first, so it is taken not to fail");
    }
  }

  /// What reaches an output node; failing that, the merged results of the nodes at which the graph ends.
  Datum result_of_graph() const {
    Guarded outputs;
    Guarded ends;
    std::vector<Turns> routes;
    for (const Vertex& vertex : vertices_) {
      if (!vertex.is_reachable) continue;
      if (vertex.type == "outputNode") {
        check_order(vertex);
        outputs.emplace_back(vertex.active, vertex.output);
      } else if (vertex.targets.empty() && vertex.type != "switchNode") {
        ends.emplace_back(vertex.active, vertex.output);
        routes.push_back(vertex.turns);
      }
    }
    outputs.emplace_back(truth(true), are_exclusive(routes) ? choice_of(ends) : layered(ends, false));
    return choice_of(outputs);
  }

  Expr look_up(const Datum& result, const std::string& name) {
    const bool is_input = read_.contains(name) || (!model_.is_written(name) && model_.is_in_log(name));
    Expr value = model_.attempt({}, [&] { return member_at(result, name)->scalar().value; });
    if (!model_.is_translated(value)) return value;
    return is_input ? column_named(name) : nullptr;
  }

  Model& model_;
  IdLines lines_;
  std::vector<Vertex> vertices_;
  std::set<std::string> read_;
};

}  // namespace

Translation translate_graph(const rules::Source& source, const Options& options, const Notices& notices) {
  Json json;
  try {
    // Deeper JSON is no graph, and copying it would overflow the stack.
    json = Json::parse(source.text, [&](int depth, Json::parse_event_t, Json&) {
      constexpr int kDeepest = 100;
      if (depth > kDeepest) source.fail(0, "it is nested too deeply");
      return true;
    });
  } catch (const Json::parse_error& error) {
    source.fail(error.byte > 0 ? error.byte - 1 : 0, "this is not valid JSON");
  } catch (const Json::out_of_range&) {
    source.fail(0, "it has a number that is too large");
  }
  Model model(source.name, options, notices);
  return Graph(source, json, model).run();
}

}  // namespace satbo::importers
