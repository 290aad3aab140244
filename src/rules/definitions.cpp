#include "rules/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/limits.hpp"
#include "rules/operators.hpp"

namespace satbo::rules {

Expander::Expander(const Source& source, const Definitions& definitions, const Schema& declarations)
    : source_(source), fields_(definitions.fields), progress_(fields_.size()), lists_(definitions.lists) {
  for (const Expr& field : fields_) names_.push_back({.name = field->name});
  for (const Field& field : declarations) names_.push_back({.name = field.name});
  for (const Expr& list : lists_) list_names_.push_back({.name = list->name});
}

Expr Expander::checked(Node node) const {
  Expr result = make(std::move(node));
  if (result->depth > kMaxDepth || result->size > kMaxNodes) {
    source_.fail(
        result->offset,
        fmt::format("with its derived fields written out, this is over the limit of {} terms, or {} deep",
                    kMaxNodes, kMaxDepth));
  }
  return result;
}

Expr Expander::expanded_field(std::size_t place, Offset used_at) {
  if (progress_[place] == Progress::Open)
    source_.fail(used_at, fmt::format("'{}' is computed from itself", fields_[place]->name));
  if (progress_[place] == Progress::Untouched) {
    progress_[place] = Progress::Open;
    Node field = *fields_[place];
    field.args[0] = expand(field.args[0]);
    fields_[place] = checked(std::move(field));
    progress_[place] = Progress::Done;
  }
  return fields_[place];
}

Expr Expander::expand_name(const Expr& name) {
  const auto [known, added] = places_.try_emplace(name->name);
  if (added) known->second = find_field(names_, name->name);
  const std::optional<std::size_t> place = known->second;
  if (!place) return name;
  Node use = *place < fields_.size() ? *expanded_field(*place, name->offset)
                                     : Node{.op = Op::Field, .name = name->name};
  use.offset = name->offset;
  return make(std::move(use));
}

Expr Expander::expand(const Expr& expr) {
  if (expr->op == Op::Field || expr->op == Op::Today) return expand_name(expr);
  if (expr->args.empty() || expr->op == Op::Derived) return expr;
  if (++open_ > kMaxDepth)
    source_.fail(expr->offset,
                 fmt::format("with its derived fields written out, this is over {} deep", kMaxDepth));
  Node node = *expr;
  for (Expr& arg : node.args) arg = expand(arg);
  --open_;
  if (node.op == Op::InList && !node.list) {
    const std::optional<std::size_t> list = find_field(list_names_, node.name);
    if (!list)
      source_.fail(node.offset, fmt::format("there is no LIST '{}'; values go in parentheses", node.name));
    node.name = lists_[*list]->name;
    node.list = lists_[*list]->list;
  }
  return checked(std::move(node));
}

std::optional<int> scale_of(const Expr& number, const Schema& schema, bool declared_only) {
  const Node& node = *number;
  if (node.type == Type::Null) return 0;
  if (node.op == Op::Literal) return std::get<Number>(node.value).scale();
  if (node.op == Op::Field)
    return declared_only && !schema[node.field].declared_at ? std::nullopt : schema[node.field].scale;
  if (node.op == Op::Round) return std::max(whole_operand(node, 1), 0);
  if (node.op == Op::Divide) return std::nullopt;
  int scale = 0;
  // What is counted in text or in dates is whole.
  for (std::size_t i = 0; i < node.args.size() && node.op != Op::Floor && node.op != Op::Ceil; ++i) {
    if (node.args[i]->type != Type::Number) continue;
    const std::optional<int> own = scale_of(node.args[i], schema, declared_only);
    if (!own) return std::nullopt;
    scale = node.op == Op::Multiply ? scale + *own : std::max(scale, *own);
  }
  return scale;
}

Field column_for(const Expr& named, const Schema& schema) {
  if (named->op == Op::Field) return schema[named->field];
  return {.name = named->name,
          .type = named->type,
          .scale = named->type == Type::Number ? scale_of(named, schema) : std::nullopt,
          .origin = Origin::Formula};
}

Expr find_named(const RuleSet& set, std::string_view name) {
  Schema derived;
  for (const Expr& field : set.definitions.fields) derived.push_back({.name = field->name});
  if (const std::optional<std::size_t> place = find_field(derived, name))
    return set.definitions.fields[*place];
  const std::optional<std::size_t> field = find_field(set.schema, name);
  return field ? field_ref(set.schema, *field) : nullptr;
}

Expr disagreement(const Expr& derived, const Schema& schema) {
  const std::optional<std::size_t> field = find_field(schema, derived->name);
  if (!field || schema[*field].origin != Origin::Formula) return truth(false);
  const Expr column = field_ref(schema, *field);
  const Expr equal =
      common_type(column->type, derived->type) ? compare(Op::Equal, column, derived) : truth(false);
  return all_of({not_true(equal), any_of({present(column), present(derived)})});
}

bool reads_clock(const Expr& expr) {
  return expr->op == Op::Now || expr->op == Op::Today || std::ranges::any_of(expr->args, reads_clock);
}

}  // namespace satbo::rules
