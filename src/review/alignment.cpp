#include "review/alignment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "review/complete.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/inference.hpp"
#include "rules/window.hpp"

namespace satbo::review {

using rules::Expr;
using rules::Field;
using rules::Op;
using rules::Schema;
using rules::Type;

namespace {

/// The types that each of a file's fields could have, in `names`' order. Adds the fields that `names` lacks.
std::vector<rules::TypeSet> possible_types(const rules::RuleFile& file, Schema& names) {
  std::vector<rules::TypeSet> types;
  const auto note = [&](const std::string& name, rules::TypeSet possible) {
    std::optional<std::size_t> field = find_field(names, name);
    // Two declarations that differ in case alone are two fields.
    if (field && find_field(file.declarations, names[*field].name) != find_field(file.declarations, name))
      field.reset();
    if (!field) names.push_back({.name = name});
    types.resize(names.size(), rules::kFieldTypes);
    types[field.value_or(names.size() - 1)] &= possible;
  };
  for (const Field& field : file.declarations) note(field.name, type_bit(field.type));
  for (const rules::FieldUse& use : infer_uses(file, file.declarations)) note(use.name, use.types);
  return types;
}

Expr is_multiple_of_step(const Field& field, const Expr& value) {
  // A difference of dates is in days, so it is whole at midnight only.
  const Expr units = field.type == Type::Date
                         ? make(Op::Subtract, Type::Number, {value, literal(rules::Number(0), Type::Date)})
                         : value;
  const int digits = field.type == Type::Date ? 0 : field.scale.value_or(0);
  return compare(Op::Equal, make(Op::Round, Type::Number, {units, rules::number(digits)}), units);
}

/// What `own` asks beyond `wide`.
Expr fits(const Field& own, const Field& wide, const Expr& value) {
  std::vector<Expr> parts;
  if (!own.nullable && wide.nullable) parts.push_back(present(value));
  if (own.allowed != wide.allowed && !own.allowed.empty()) parts.push_back(one_of(value, own.allowed));
  if (own.type != wide.type || (own.type == Type::Number && own.scale && own.scale != wide.scale))
    parts.push_back(is_multiple_of_step(own, value));
  return not_false(all_of(parts));
}

}  // namespace

Versions align(const rules::RuleFile& before, const rules::RuleFile& after, const Notices& notices) {
  const std::array files{&before, &after};
  Schema names;
  std::array types{possible_types(before, names), possible_types(after, names)};
  types[0].resize(names.size(), rules::kFieldTypes);
  types[1].resize(names.size(), rules::kFieldTypes);
  Versions versions;
  std::array schemas{names, names};
  for (std::size_t field = 0; field < names.size(); ++field) {
    const rules::TypeSet shared = types[0][field] & types[1][field];
    for (std::size_t side = 0; side < 2; ++side) {
      Field& own = schemas[side][field];
      if (const auto declared = find_field(files[side]->declarations, own.name)) {
        own = files[side]->declarations[*declared];
        own.name = names[field].name;
      } else {
        own.type = rules::default_type(shared != 0 ? shared : types[side][field]);
      }
    }
    if (!common_type(schemas[0][field].type, schemas[1][field].type)) {
      const auto kind = [](Type type) { return type == Type::Boolean ? "a boolean" : describe(type); };
      versions.clash = fmt::format(
          "'{}' is {} in the old rules and {} in the new, so no value of it can be judged by both.",
          names[field].name, kind(schemas[0][field].type), kind(schemas[1][field].type));
    }
  }
  versions.before = bind_rules(before, schemas[0], notices);
  if (versions.clash.empty()) share_windows(versions.before.schema, schemas[1]);
  versions.after = bind_rules(after, schemas[1], notices);
  share_windows(versions.after.schema, versions.before.schema);
  return versions;
}

Versions align_to_log(rules::RuleSet before, rules::RuleSet after) {
  for (Schema* schema : {&before.schema, &after.schema}) {
    for (Field& field : *schema) {
      if (field.declared_at || (field.window && field.window->counts())) continue;
      field = {.name = field.name, .type = field.type, .window = field.window};
      if (field.window && field.type == Type::Number) {
        field.scale = scale_of(
            make(Op::Coalesce, field.type, {field.window->operand, field.window->fallback}), *schema);
      }
    }
  }
  return {std::move(before), std::move(after)};
}

Schema widest_schema(const Versions& versions) {
  Schema wide = versions.before.schema;
  for (std::size_t i = 0; i < wide.size(); ++i) {
    Field& field = wide[i];
    const Field& other = versions.after.schema[i];
    field.type = common_type(field.type, other.type).value_or(field.type);
    field.scale = field.scale && other.scale ? std::max(field.scale, other.scale) : std::nullopt;
    field.nullable = field.nullable || other.nullable;
    if (field.allowed != other.allowed) field.allowed.clear();
  }
  return wide;
}

std::vector<Demand> demands_of(const rules::RuleSet& version, const Schema& wide) {
  std::vector<Demand> demands;
  const Expr allowed = allowance(version);
  for (const rules::Rule& rule : version.rules)
    demands.push_back({rule.name, rules::any_of({allowed, passes(rule)})});
  for (std::size_t field = 0; field < wide.size(); ++field) {
    if (!version.schema[field].declared_at) continue;
    const Expr fitting = fits(version.schema[field], wide[field], field_ref(version.schema, field));
    if (!is_constant(fitting, true)) demands.push_back({"FIELD " + wide[field].name, fitting});
  }
  return demands;
}

std::vector<Demand> silences_of(const rules::RuleSet& version) {
  std::vector<Demand> silences;
  silences.reserve(version.watches.size());
  for (const rules::Rule& watch : version.watches) silences.push_back({watch.name, passes(watch)});
  return silences;
}

}  // namespace satbo::review
