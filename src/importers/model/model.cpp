#include "importers/model/model.hpp"

#include <algorithm>

#include "rules/limits.hpp"
#include "rules/operators.hpp"
#include "satbo/error.hpp"

namespace satbo::importers {

// A reference is a Field whose `field` is the definition's place. Names are given last, when all are known;
// until then it has one that no input has.
bool Model::is_reference(const Expr& expr) {
  return expr->op == Op::Field && expr->name.starts_with('\0');
}

Expr Model::add(Definition definition) {
  constexpr std::size_t kMostDefinitions = 20 * rules::kMaxFields;
  const std::size_t place = definitions_.size();
  if (place >= kMostDefinitions) fail(definition.place, "the model is too large");
  const Type type = definition.value ? definition.value->type : Type::Null;
  definitions_.push_back(std::move(definition));
  return rules::make({.op = Op::Field, .type = type, .name = '\0' + std::to_string(place), .field = place});
}

std::optional<std::size_t> Model::obstacle_to(const Expr& value) const {
  std::optional<std::size_t> obstacle;
  for_each_node(value, [&](const Expr& node) {
    if (!obstacle && is_reference(node)) obstacle = definitions_[node->field].obstacle;
  });
  return obstacle;
}

Expr Model::define(const std::string& name, const Expr& value, const Place& place) {
  std::size_t size = 1;
  for_each_node(value,
                [&](const Expr& node) { size += is_reference(node) ? definitions_[node->field].size : 1; });
  const std::optional<std::size_t> obstacle = obstacle_to(value);
  if (!obstacle && size > rules::kMaxNodes)
    return stand_in(place, "with all that it is computed from written out, it is too large");
  return add({name, value, place, "", obstacle, obstacle ? 1 : size});
}

Expr Model::shorten(const std::string& name, const Expr& value, const Place& place) {
  return value->args.empty() ? value : define(name, value, place);
}

Expr Model::stand_in(const Place& place, const std::string& why) {
  return add({"", nullptr, place, why, definitions_.size()});
}

Expr Model::attempt(const Place& place, const std::function<Expr()>& translate) {
  try {
    return translate();
  } catch (const Refusal& refusal) {
    return stand_in(place, refusal.what());
  }
}

Expr Model::with_caveat(const Expr& value, const Place& place, const std::string& caveat) {
  Expr reference = define(place.what, value, place);
  if (Definition& made = definitions_[reference->field]; made.value) made.remark = caveat;
  return reference;
}

void Model::fail_where(const Expr& active, const Expr& condition, const std::string& node,
                       const Place& place) {
  // One part that can't be translated must not hide the others.
  for (const Expr& part : condition->op == Op::Or ? condition->args : std::vector{condition}) {
    const Expr failing = all_of({active, part});
    if (!is_constant(failing, false) && is_translated(failing)) failures_.push_back({failing, node, place});
  }
}

bool Model::forget_failures_of(const Place& node) {
  return std::erase_if(failures_, [&](const Failure& failure) {
           return failure.place.what == node.what && failure.place.line == node.line;
         }) > 0;
}

Expr Model::still_running() const {
  std::vector<Expr> conditions;
  conditions.reserve(failures_.size());
  for (const Failure& failure : failures_) conditions.push_back(failure.condition);
  return unless(any_of(conditions));
}

void Model::add_table(Table table, std::vector<Expr> matches, const Expr& reached, const Expr& clashes) {
  const Expr reference =
      define(table.name + " is reached", reached, {"table '" + table.name + "'", table.line});
  tables_.push_back({std::move(table), std::move(matches), reference, clashes});
}

void Model::add_output(const std::string& name, const Expr& value, const Place& place) {
  const bool has_name = is_reference(value) && definitions_[value->field].name == name;
  outputs_.emplace_back(name, has_name ? value : define(name, value, place));
}

bool Model::is_written(const std::string& name) const {
  for (std::size_t dot = name.find('.'); dot != std::string::npos; dot = name.find('.', dot + 1)) {
    if (written_.contains(name.substr(0, dot))) return true;
  }
  return written_.contains(name);
}

Op Model::meaning_of_plus(const Expr& left, const Expr& right) const {
  if (left->type != Type::Null || right->type != Type::Null)
    return left->type == Type::Text || right->type == Type::Text ? Op::Concat : Op::Add;
  const auto holds_text = [&](const Expr& side) {
    return side->op == Op::Field && !is_reference(side) &&
           options_.log.any_matches(side->name, "[^-+0-9.,eE ]") == true;
  };
  return holds_text(left) && holds_text(right) ? Op::Concat : Op::Add;
}

bool Model::is_plain_text(const Expr& value) const {
  if (value->type != Type::Null) return true;
  if (is_reference(value))
    return !definitions_[value->field].value || is_plain_text(definitions_[value->field].value);
  if (value->op == Op::Field) return options_.log.any_matches(value->name, R"(^[\[{])") == false;
  for (std::size_t i = 0; i < value->args.size(); ++i) {
    if (is_branch(*value, i) && !is_plain_text(value->args[i])) return false;
  }
  return true;
}

void Model::fail(const Place& place, std::string_view message) const {
  throw InputError(at_place(file_, place, message));
}

void Model::warn(const Place& place, std::string_view message) const {
  notices_.warn(at_place(file_, place, message));
}

}  // namespace satbo::importers
