#include "audit/findings/titles.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/findings/patches.hpp"
#include "audit/proof/tidy.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {

using Shape = Region::Shape;

namespace {

/// "a, b and c", or "a, b and 5 more fields".
std::string list_names(const std::vector<std::size_t>& fields, const rules::Schema& schema) {
  constexpr std::size_t kMostNamed = 4;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < (fields.size() > kMostNamed ? 2 : fields.size()); ++i)
    names.push_back(rules::print_name(schema[fields[i]].name));
  if (names.size() < fields.size()) names.push_back(count_of(fields.size() - names.size(), "more field"));
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : join(names, ", ") + " and " + last;
}

std::vector<std::size_t> tampered_in(const Finding& finding) {
  std::vector<std::size_t> fields;
  for (const Gap* proof : finding.proofs()) {
    if (std::ranges::count(fields, proof->field()) == 0) fields.push_back(proof->field());
  }
  return fields;
}

/// A condition too long for a title is named by its fields.
std::string where(const Hole& hole, const rules::Schema& schema) {
  constexpr std::size_t kLongest = 70;
  if (hole.conditions.empty() || hole.excused > 0) return "";
  const std::string condition = print(all_of(tidy(hole.conditions, schema)));
  if (condition.size() <= kLongest) return " where " + condition;
  const std::set<std::size_t> fields = fields_of(all_of(hole.conditions));
  return " for some values of " + list_names({fields.begin(), fields.end()}, schema);
}

std::string title_of_relation(const Hole& hole, const rules::Schema& schema) {
  using Form = Relation::Form;
  const Relation& relation = hole.region.relation;
  const std::string subject = print(relation.subject);
  const std::string other =
      print(relation.other->op == rules::Op::Round ? relation.other->args[0] : relation.other);
  const std::string scope = where(hole, schema);
  switch (relation.form) {
    case Form::Copy:
    case Form::Sum:
    case Form::Product:
    case Form::Rate:
      return fmt::format(
          "{} must equal {}{}{}", subject, other,
          relation.margin > 0 || relation.other->op == rules::Op::Round ? ", but for rounding" : "", scope);
    case Form::SumWithFee: return fmt::format("{} must be {} and a small fee{}", subject, other, scope);
    case Form::RateLimit:
      return fmt::format("{} must be at {} {}{}", subject, relation.is_floor ? "least" : "most", other,
                         scope);
    case Form::Order:
      return fmt::format("{} must not {} {}{}", subject,
                         is_time(relation.subject->type) ? "come after" : "exceed", other, scope);
    case Form::SameSign: return fmt::format("{} must have the sign of {}", subject, other);
    case Form::Waived: break;
  }
  return {};
}

std::string title_of_hole(const Gap& gap, const rules::Schema& schema) {
  const Region& region = gap.hole.region;
  const rules::Field& field = schema[gap.field()];
  const std::string name = rules::print_name(field.name);
  const std::string scope = where(gap.hole, schema);
  const std::string value =
      region.values.size() == 1 ? print(rules::literal(region.values[0], field.type)) : "";
  switch (region.shape) {
    case Shape::Missing: return name + " is required" + scope;
    case Shape::Present: return name + " must be empty" + scope;
    case Shape::Above:
    case Shape::Below:
      if (region.bound == 0) {
        const bool is_positive = (region.shape == Shape::Below) == region.includes_bound;
        return fmt::format("{} must {}be {}{}", name, region.includes_bound ? "" : "not ",
                           is_positive ? "positive" : "negative", scope);
      }
      if (region.bound < 0 && region.shape == Shape::Below) return name + " has no floor" + scope;
      if (region.is_minimum()) return name + " has no minimum" + scope;
      return gap.kind == Kind::GenerousLimit ? "the cap on " + name + " is far beyond its traffic" + scope
                                             : name + " has no cap" + scope;
    case Shape::Among:
      return name + " must not be " +
             (value.empty() ? "any of " + count_of(region.values.size(), "value") : value) + scope;
    case Shape::Outside:
      return name + " must be " +
             (value.empty() ? "one of " + count_of(region.values.size(), "value") : value) + scope;
    case Shape::Relation: break;
  }
  return title_of_relation(gap.hole, schema);
}

}  // namespace

std::string title_of(const Finding& finding, const rules::Schema& schema) {
  const Lead& first = finding.leads[0];
  const Gap& witness = finding.witness();
  const std::vector<std::size_t> tampered = tampered_in(finding);
  const std::string names = list_names(tampered, schema);
  const bool is_one = finding.leads.size() == 1;
  if (first.key && (!is_one || lines_of(first, schema).size() > 1)) {
    std::vector<std::size_t> dependents = finding.fields;
    std::erase(dependents, *first.key);
    return fmt::format(
        "each {} has its own {}{}", rules::print_name(schema[*first.key].name),
        first.topic == Topic::Bands ? "range of " : "",
        first.topic == Topic::Bands ? list_names({witness.field()}, schema) : list_names(dependents, schema));
  }
  if (first.topic == Topic::Override) {
    const Waiver& waiver = *witness.hole.waiver;
    return fmt::format("ALLOW {} waives {}{}, which its traffic keeps to",
                       rules::print_name(waiver.allow_name), waiver.rule_name,
                       is_one ? "" : " and " + count_of(finding.leads.size() - 1, "more rule"));
  }
  if (first.topic == Topic::Presence) {
    const std::set<std::size_t> group = first.fields();
    return list_names({group.begin(), group.end()}, schema) + " must be filled in together" +
           (is_one ? "" : ", as must " + count_of(finding.leads.size() - 1, "more group"));
  }
  if (first.topic == Topic::UnusedValue) {
    const Region& region = witness.hole.region;
    return fmt::format("{} can be {}, which no transaction uses", names,
                       region.values.size() == 1
                           ? print(rules::literal(region.values[0], schema[witness.field()].type))
                           : count_of(region.values.size(), "value"));
  }
  if (is_one) return title_of_hole(witness, schema);
  if (first.topic == Topic::Sign) {
    const auto is_about_zero = [](const Gap* proof) { return !proof->hole.region.is_limit(); };
    return names + (std::ranges::all_of(finding.proofs(), is_about_zero) ? " must not be zero"
                                                                         : " must keep their signs");
  }
  if (first.topic == Topic::Required) return names + " are required";
  if (first.topic == Topic::Vocabulary) return names + " must keep to their known values";
  if (first.topic == Topic::Cap)
    return tampered.size() == 1 ? title_of_hole(witness, schema) : names + " need limits";
  if (first.topic == Topic::Order && tampered.size() > 2) return names + " must stay in order";
  return title_of_hole(witness, schema) + ", and " + count_of(finding.leads.size() - 1, "more case");
}

std::string describe(const Gain& gain, std::size_t amount, const rules::Schema& schema) {
  const std::string name = rules::print_name(schema[amount].name);
  if (gain.field == amount)
    return gain.after ? fmt::format("The rules let {} rise as far as {}.", name, gain.after->to_string())
                      : "No rule limits " + name + " there.";
  const rules::Expr changed = field_ref(schema, gain.field);
  return fmt::format(
      "Once {}, the limit on {} goes from {} to {}.",
      print(rules::is_null(gain.value) ? missing(changed) : rules::one_of(changed, {gain.value})), name,
      gain.before.to_string(), gain.after ? gain.after->to_string() : "none");
}

}  // namespace satbo::audit
