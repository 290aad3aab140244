// Writes out the part of a model that is wanted, and gives its values their names.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/model/model.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"

namespace satbo::importers {

class ModelWriter {
 public:
  using LookUp = std::function<Expr(const std::string&)>;

  explicit ModelWriter(Model& model) : model_(model), definitions_(model.definitions_) {}

  Translation run(const LookUp& look_up) {
    const Expr accept = read_accept(look_up);
    kept_.resize(definitions_.size());
    if (accept) keep(accept);
    const std::vector<bool> deciding = kept_;
    for (const Model::Failure& failure : model_.failures_) keep(failure.condition);
    keep_the_rest(!accept || model_.options_.whole_model);
    report_remarks(accept != nullptr);
    give_names();

    RuleText text(model_.file_);
    for (std::size_t i = 0; i < definitions_.size(); ++i) {
      if (!kept_[i]) continue;
      text.add(
          fmt::format("FIELD {} AS {}", rules::print_name(names_[i]), print(named(definitions_[i].value))),
          definitions_[i].place);
    }
    write_failures(text);
    if (accept) {
      const Expr body = make(Op::IsTrue, Type::Boolean, {named(accept)});
      text.add(print(rules::Rule{kAcceptRule, truth(true), body}), {"--accept", line_of(accept)});
    }
    return {text.finish(), outline(deciding)};
  }

 private:
  std::string output_names() const {
    constexpr std::size_t kMostListed = 12;
    std::vector<std::string> names;
    for (const auto& [name, value] : model_.outputs_) {
      if (names.size() < kMostListed) names.push_back(rules::print_name(name));
    }
    return join(names, ", ") + (model_.outputs_.size() > kMostListed ? ", ..." : "");
  }

  Expr resolve(const Expr& expr, const rules::Source& source, const LookUp& look_up) {
    if (expr->op != Op::Field) {
      std::vector<Expr> args;
      for (const Expr& arg : expr->args) args.push_back(resolve(arg, source, look_up));
      return args.empty() ? expr : with_args(expr, std::move(args));
    }
    rules::Schema outputs;
    for (const auto& [name, value] : model_.outputs_) outputs.push_back({.name = name});
    if (const std::optional<std::size_t> output = find_field(outputs, expr->name))
      return model_.outputs_[*output].second;
    if (Expr value = look_up(expr->name)) return value;
    source.fail(expr->offset, printable(fmt::format("{} has no output '{}'; it has {}", model_.file_,
                                                    expr->name, output_names())));
  }

  Expr read_accept(const LookUp& look_up) {
    if (model_.options_.accept.empty()) return nullptr;
    const rules::RuleFile parsed = rules::parse_condition({"--accept", model_.options_.accept});
    Expr accept = resolve(parsed.rules[0].body, parsed.source, look_up);
    if (const std::optional<std::size_t> obstacle = model_.obstacle_to(accept))
      model_.fail(definitions_[*obstacle].place, definitions_[*obstacle].remark);
    return accept;
  }

  /// The definitions that it needs and that aren't kept yet, and the inputs that they read.
  std::pair<std::set<std::size_t>, std::set<std::string>> needs_of(const Expr& root) const {
    std::set<std::size_t> places;
    std::set<std::string> inputs;
    for (std::vector<Expr> pending{root}; !pending.empty();) {
      const Expr next = pending.back();
      pending.pop_back();
      for_each_node(next, [&](const Expr& node) {
        if (node->op != Op::Field) return;
        if (!Model::is_reference(node)) {
          inputs.insert(node->name);
        } else if (!kept_[node->field] && places.insert(node->field).second) {
          pending.push_back(definitions_[node->field].value);
        }
      });
    }
    return {places, inputs};
  }

  bool keep(const Expr& root, bool may_read_more = true) {
    if (model_.obstacle_to(root)) return false;
    auto [places, inputs] = needs_of(root);
    if (!may_read_more && !std::ranges::includes(inputs_, inputs)) return false;
    for (const std::size_t place : places) kept_[place] = true;
    inputs_.merge(inputs);
    return true;
  }

  /// Other outputs and tables are of use in reports, but not worth asking the log for more columns.
  void keep_the_rest(bool may_read_more) {
    for (const auto& [name, value] : model_.outputs_) keep(value, may_read_more);
    for (const Model::Draft& draft : model_.tables_) {
      std::vector<Expr> conditions = draft.matches;
      conditions.push_back(draft.reached);
      if (draft.clashes) conditions.push_back(draft.clashes);
      is_table_kept_.push_back(keep(make(Op::And, Type::Boolean, conditions), may_read_more));
    }
  }

  void report_remarks(bool has_accept) const {
    const auto is_kept = [&](const auto& output) { return kept_[output.second->field]; };
    const bool has_nothing = !has_accept && std::ranges::none_of(model_.outputs_, is_kept);
    std::set<std::string> said;
    for (std::size_t i = 0; i < definitions_.size(); ++i) {
      const Model::Definition& definition = definitions_[i];
      if (definition.remark.empty() || (definition.value && !kept_[i])) continue;
      if (has_nothing && !definition.value) model_.fail(definition.place, definition.remark);
      if (!said.insert(definition.place.what + definition.remark).second) continue;
      model_.warn(definition.place,
                  definition.remark + (definition.value ? "" : "; it is left out, and taken not to fail"));
    }
    if (has_nothing) model_.warn({}, "the model has no output");
  }

  /// Outputs choose first, even those that are left out. A rule file ignores case, so names must differ by
  /// more.
  void give_names() {
    std::set<std::string> taken;
    for (const std::string& input : inputs_) {
      if (!taken.insert(to_lower(input)).second)
        model_.fail({}, "'" + input + "' differs from another input in case alone");
    }
    names_.resize(definitions_.size());
    const auto give = [&](std::size_t place, const std::string& wanted) {
      if (!names_[place].empty()) return;
      std::string name = wanted;
      for (int copy = 2; name.empty() || !taken.insert(to_lower(name)).second; ++copy)
        name = fmt::format("{} ({})", wanted, copy);
      names_[place] = name;
    };
    for (const auto& [name, value] : model_.outputs_) give(value->field, name);
    for (std::size_t place = definitions_.size(); place-- > 0;) {
      if (kept_[place]) give(place, definitions_[place].name);
    }
  }

  Expr named(const Expr& expr) const {
    if (Model::is_reference(expr)) return column_named(names_[expr->field]);
    std::vector<Expr> args;
    for (const Expr& arg : expr->args) args.push_back(named(arg));
    return args.empty() ? expr : with_args(expr, std::move(args));
  }

  std::size_t line_of(const Expr& accept) const {
    std::size_t line = 1;
    for_each_node(accept, [&](const Expr& node) {
      if (line == 1 && Model::is_reference(node)) line = definitions_[node->field].place.line;
    });
    return line;
  }

  void write_failures(RuleText& text) const {
    std::map<std::string, std::vector<Expr>> by_node;
    for (const Model::Failure& failure : model_.failures_)
      by_node[to_lower(failure.node)].push_back(failure.condition);
    for (const Model::Failure& failure : model_.failures_) {
      const auto conditions = by_node.extract(to_lower(failure.node));
      if (conditions.empty()) continue;
      const Expr body = negate(named(any_of(conditions.mapped())));
      text.add(print(rules::Rule{failure.node + " runs", truth(true), body}), failure.place);
    }
  }

  Outline outline(const std::vector<bool>& deciding) const {
    Outline result{.inputs = inputs_, .overwritten = model_.written_};
    for (std::size_t i = 0; i < model_.tables_.size(); ++i) {
      const Model::Draft& draft = model_.tables_[i];
      if (!is_table_kept_[i]) {
        result.unread_tables.push_back({draft.table.name, draft.table.line});
        continue;
      }
      Table& table = result.tables.emplace_back(draft.table);
      for (std::size_t row = 0; row < table.rows.size(); ++row) {
        table.rows[row].matches = names_[draft.matches[row]->field];
        table.decides = table.decides || deciding[draft.matches[row]->field];
      }
      table.reached = names_[draft.reached->field];
      if (draft.clashes) table.clashes = names_[draft.clashes->field];
    }
    return result;
  }

  Model& model_;
  const std::vector<Model::Definition>& definitions_;
  std::vector<bool> kept_;
  std::vector<bool> is_table_kept_;
  std::set<std::string> inputs_;
  std::vector<std::string> names_;
};

Translation Model::finish(const std::function<Expr(const std::string&)>& look_up) {
  return ModelWriter(*this).run(look_up);
}

}  // namespace satbo::importers
