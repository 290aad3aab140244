// Translates each decision after those that it requires. A business knowledge model is written out at each
// call.
#include "importers/dmn/dmn.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "importers/dmn/document.hpp"

namespace satbo::importers {
namespace {

std::string variable_of(Element element) {
  std::string name = attribute_of(child_of(element, "variable"), "name");
  if (!name.empty()) return name;
  return attribute_of(element, attribute_of(element, "name").empty() ? "id" : "name");
}

std::string type_of_variable(Element element) {
  return attribute_of(child_of(element, "variable"), "typeRef");
}

Element logic_of(Element owner) {
  static const std::set<std::string_view> kOthers{"",
                                                  "description",
                                                  "extensionElements",
                                                  "variable",
                                                  "question",
                                                  "allowedAnswers",
                                                  "parameter",
                                                  "formalParameter",
                                                  "informationRequirement",
                                                  "knowledgeRequirement",
                                                  "authorityRequirement",
                                                  "supportedObjective",
                                                  "impactedPerformanceIndicator",
                                                  "decisionMaker",
                                                  "decisionOwner",
                                                  "usingProcess",
                                                  "usingTask"};
  return owner.find_child([](Element child) { return !kOthers.contains(tag_of(child)); });
}

class Decisions {
 public:
  Decisions(const DmnDocument& document, Model& model) : document_(document), model_(model) {
    for (const Element element : document.root().children())
      by_id_["#" + attribute_of(element, "id")] = element;
  }

  Translation run() {
    for (const Element decision : children_of(document_.root(), "decision")) {
      if (!decision_names_.insert(variable_of(decision)).second)
        model_.fail(place_of(decision), "two decisions have this name");
    }
    for (const Element decision : children_of(document_.root(), "decision"))
      add_outputs(model_, value_of(decision), variable_of(decision), place_of(decision));
    return model_.finish([this](const std::string& name) { return look_up(name); });
  }

 private:
  Place place_of(Element element) const {
    return {
        fmt::format("{} '{}'", tag_of(element) == "inputData" ? "input" : "decision", variable_of(element)),
        document_.line_of(element)};
  }

  Datum input_named(const std::string& name) {
    return input_at(name, [this](const std::string& path) {
      inputs_.insert(path);
      return true;
    });
  }

  Element target_of(Element requirement) const {
    std::string href = attribute_of(requirement, "href");
    const std::string own = attribute_of(document_.root(), "namespace");
    if (href.starts_with(own + "#")) href.erase(0, own.size());
    const auto found = by_id_.find(href);
    if (found == by_id_.end()) throw Refusal("it requires '" + href + "', which is not in this file");
    return found->second;
  }

  /// Camunda's models declare no inputs, and name a required decision by its id or by its table's outputs.
  Datum free_name(Element owner, const std::string& name) {
    for (const Element requirement : children_of(owner, "informationRequirement")) {
      const Element link = child_of(requirement, "requiredDecision");
      if (!link) continue;
      const Element decision = target_of(link);
      if (attribute_of(decision, "id") == name) return value_of(decision);
      if (Datum output = table_output(decision, name)) return output;
    }
    const auto is_declared = [](Element element) {
      return tag_of(element) == "inputData" && child_of(element, "variable");
    };
    if (tag_of(owner) != "decision" || decision_names_.contains(name) ||
        document_.root().find_child(is_declared))
      throw Refusal("'" + name + "' is not among what it requires");
    return input_named(name);
  }

  Datum table_output(Element decision, const std::string& name) {
    const std::vector<Element> outputs = children_of(child_of(decision, "decisionTable"), "output");
    if (std::ranges::none_of(outputs, [&](Element output) { return attribute_of(output, "name") == name; }))
      return nullptr;
    return outputs.size() == 1 ? value_of(decision) : value_of(decision)->member(name);
  }

  FeelScope scope_of(Element owner, const Place& place) {
    FeelScope scope{model_, place};
    scope.free_name = [this, owner](const std::string& name) { return free_name(owner, name); };
    for (const Element requirement : children_of(owner, "informationRequirement")) {
      for (const char* tag : {"requiredInput", "requiredDecision"}) {
        const Element link = child_of(requirement, tag);
        if (link) scope.values[variable_of(target_of(link))] = value_of(target_of(link));
      }
    }
    for (const Element requirement : children_of(owner, "knowledgeRequirement")) {
      const Element knowledge = target_of(child_of(requirement, "requiredKnowledge"));
      FeelFunction& function = scope.functions[variable_of(knowledge)];
      for (const Element parameter : children_of(child_of(knowledge, "encapsulatedLogic"), "formalParameter"))
        function.parameters.push_back(attribute_of(parameter, "name"));
      function.call = [=, this](const std::vector<Datum>& args) { return call(knowledge, args, place); };
    }
    return scope;
  }

  Datum call(Element knowledge, const std::vector<Datum>& args, const Place& place) {
    // A function that calls itself has no end when it is written out.
    constexpr std::size_t kMostCalls = 5000;
    const Nesting nesting(depth_);
    const std::string name = variable_of(knowledge);
    if (++calls_ > kMostCalls) throw Refusal("the model makes too many calls");
    const Element logic = child_of(knowledge, "encapsulatedLogic");
    const std::vector<Element> parameters = children_of(logic, "formalParameter");
    const std::string kind = attribute_of(logic, "kind");
    if (!logic || (!kind.empty() && kind != "FEEL")) throw Refusal("'" + name + "' is no function in FEEL");
    if (args.size() != parameters.size())
      throw Refusal(fmt::format("'{}' takes {} values", name, parameters.size()));
    FeelScope scope = scope_of(knowledge, place);
    for (std::size_t i = 0; i < args.size(); ++i) {
      const std::string parameter = attribute_of(parameters[i], "name");
      const Datum typed = document_.with_type(args[i], attribute_of(parameters[i], "typeRef"), scope);
      scope.values[parameter] = defined(model_, typed, path_to(name, parameter), place);
    }
    const Element body = logic_of(logic);
    return document_.with_type(evaluate(body, name, scope), attribute_of(body, "typeRef"), scope);
  }

  Datum invoke(Element invocation, const std::string& name, const FeelScope& scope) {
    std::string called = feel_of(child_of(invocation, "literalExpression"));
    called.erase(0, called.find_first_not_of(" \t\r\n"));
    called.erase(called.find_last_not_of(" \t\r\n") + 1);
    const auto function = scope.functions.find(called);
    if (function == scope.functions.end()) throw Refusal("'" + called + "' is not among what it requires");
    const std::vector<std::string>& parameters = function->second.parameters;
    std::vector<Datum> args(parameters.size(), single(null_value()));
    for (const Element binding : children_of(invocation, "binding")) {
      const std::string parameter = attribute_of(child_of(binding, "parameter"), "name");
      const auto place = std::ranges::find(parameters, parameter);
      if (place == parameters.end())
        throw Refusal(fmt::format("'{}' has no parameter '{}'", called, parameter));
      args[static_cast<std::size_t>(place - parameters.begin())] = evaluate(logic_of(binding), name, scope);
    }
    return function->second.call(args);
  }

  /// Each entry sees those before it. One without a name is the result.
  Datum fill_context(Element context, const std::string& name, FeelScope scope) {
    Datum entries = absent();
    for (const Element entry : children_of(context, "contextEntry")) {
      if (!child_of(entry, "variable")) return evaluate(logic_of(entry), name, scope);
      const std::string key = variable_of(entry);
      const Datum value = guarded(path_to(name, key), scope.place, [&] {
        return document_.with_type(evaluate(logic_of(entry), path_to(name, key), scope),
                                   type_of_variable(entry), scope);
      });
      entries = with_member(entries, key, value);
      scope.values[key] = value;
    }
    return entries;
  }

  Datum evaluate(Element logic, const std::string& name, const FeelScope& scope) {
    const Nesting nesting(depth_);
    const std::string tag(tag_of(logic));
    if (tag == "literalExpression") return translate_feel(feel_of(logic), scope);
    if (tag == "context") return fill_context(logic, name, scope);
    if (tag == "invocation") return invoke(logic, name, scope);
    if (tag == "decisionTable")
      return translate_table(document_, logic, name, scope, tag_of(logic.parent()) == "decision");
    throw Refusal(tag.empty() ? "it has no logic" : "a <" + tag + "> can't be translated");
  }

  Datum guarded(const std::string& name, const Place& place, const std::function<Datum()>& translate) {
    try {
      return defined(model_, translate(), name, place);
    } catch (const Refusal& refusal) {
      return unknown(model_.stand_in(place, refusal.what()));
    }
  }

  /// Of a decision or an input.
  Datum value_of(Element element) {
    const Place place = place_of(element);
    const auto [known, is_new] = values_.try_emplace(element);
    if (!is_new && !known->second) model_.fail(place, "it requires itself");
    if (!is_new) return known->second;
    const std::string name = variable_of(element);
    const bool is_input = tag_of(element) == "inputData";
    return known->second = guarded(is_input ? name + " as allowed" : name, place, [&] {
             const Nesting nesting(depth_);
             const FeelScope scope = scope_of(element, place);
             const Datum value = is_input ? input_named(name) : evaluate(logic_of(element), name, scope);
             return document_.with_type(value, type_of_variable(element), scope);
           });
  }

  Expr look_up(const std::string& name) {
    std::vector<Datum> found;
    for (const Element decision : children_of(document_.root(), "decision")) {
      const std::string prefix = variable_of(decision) + ".";
      if (name.starts_with(prefix)) {
        Expr part = model_.attempt(place_of(decision), [&] {
          return member_at(value_of(decision), name.substr(prefix.size()))->scalar().value;
        });
        if (!model_.is_translated(part)) return part;
      }
      if (const Datum output = table_output(decision, name)) found.push_back(output);
    }
    if (inputs_.contains(name)) return column_named(name);
    if (found.size() == 1) return found[0]->scalar().value;
    return found.empty() && model_.is_in_log(name) ? column_named(name) : nullptr;
  }

  const DmnDocument& document_;
  Model& model_;
  std::map<std::string, Element> by_id_;
  std::map<Element, Datum> values_;
  std::set<std::string> decision_names_;
  std::set<std::string> inputs_;
  std::size_t depth_ = 0;
  std::size_t calls_ = 0;
};

}  // namespace

Translation translate_dmn(const rules::Source& source, const Options& options, const Notices& notices) {
  const DmnDocument document(source);
  Model model(source.name, options, notices);
  return Decisions(document, model).run();
}

}  // namespace satbo::importers
