#include "audit/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "audit/proof/tidy.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {

using rules::Expr;
using Shape = Region::Shape;

namespace {

bool flips_sign(const Region& region) {
  return region.is_limit() && region.bound == 0;
}

std::string name_stem(const Hole& hole, const rules::Field& field) {
  const Region& region = hole.region;
  if (flips_sign(region)) return field.name + " sign";
  switch (region.shape) {
    case Shape::Missing: return field.name + " required";
    case Shape::Present: return "no " + field.name;
    case Shape::Above: return field.name + " limit";
    case Shape::Below: return field.name + " minimum";
    case Shape::Outside: return region.values.size() == 1 ? field.name + " fixed" : "known " + field.name;
    case Shape::Among: break;
    case Shape::Relation: {
      const std::string& left = region.broken->args[0]->name;
      const Expr& right = region.broken->args[1];
      if (right->op != rules::Op::Field) return left + " adds up";
      return left + (region.broken->op == rules::Op::NotEqual ? " matches " : " within ") + right->name;
    }
  }
  if (region.values.size() > 1) return field.name + " barred";
  if (field.type == rules::Type::Boolean)
    return (region.values[0] == rules::Value(true) ? "not " : "") + field.name;
  return "no " + (field.type == rules::Type::Text ? "" : field.name + " ") + field.format(region.values[0]);
}

std::string name_of_condition(const Expr& condition, const rules::Schema& schema) {
  const bool names_a_text = condition->op == rules::Op::Equal &&
                            condition->args[1]->type == rules::Type::Text &&
                            condition->args[1]->op == rules::Op::Literal;
  if (names_a_text) return " for " + std::get<std::string>(condition->args[1]->value);
  return " by " + schema[*fields_of(condition).begin()].name;
}

std::string list_values(const std::vector<rules::Value>& values, rules::Type type) {
  std::vector<std::string> parts;
  parts.reserve(values.size());
  for (const rules::Value& value : values) parts.push_back(print(rules::literal(value, type)));
  if (parts.size() < 2) return join(parts, "");
  const std::string last = parts.back();
  parts.pop_back();
  return join(parts, ", ") + " or " + last;
}

std::string describe_limit(const Gap& gap) {
  const Region& region = gap.hole.region;
  const bool above = region.shape == Shape::Above;
  std::string words =
      fmt::format("be {} {}", above ? "raised above" : "lowered below", region.bound.to_string());
  if (flips_sign(region))
    words =
        fmt::format("be made {}{}", region.includes_bound ? "zero or " : "", above ? "positive" : "negative");
  for (const Expr& part : conjuncts(gap.action)) {
    const bool ends = above ? part->op == rules::Op::LessEqual || part->op == rules::Op::Less
                            : part->op == rules::Op::GreaterEqual || part->op == rules::Op::Greater;
    if (ends && part->args[0]->op == rules::Op::Field)
      return fmt::format("{}, {} to {}", words, above ? "up" : "down", print(part->args[1]));
  }
  return above && !flips_sign(region) && conjuncts(gap.action).size() == 1 ? words + ", without limit"
                                                                           : words;
}

std::string describe_change(const Gap& gap, const rules::Field& field) {
  const Region& region = gap.hole.region;
  if (region.is_limit()) return describe_limit(gap);
  if (region.shape == Shape::Missing) return "be left out";
  if (region.shape == Shape::Present) return "be filled in";
  if (region.shape == Shape::Relation) return "be changed so that " + print(region.broken);
  const Expr first = conjuncts(gap.action).at(0);
  const bool is_list =
      first->op == rules::Op::Equal || first->op == rules::Op::NotEqual || first->op == rules::Op::In;
  if (!is_list || first->args[0]->op != rules::Op::Field || !plainly_tested_field(first))
    return "be changed so that " + print(gap.action);
  std::vector<rules::Value> values;
  for (std::size_t i = 1; i < first->args.size(); ++i) values.push_back(first->args[i]->value);
  const bool excludes = first->op == rules::Op::NotEqual || first->negated;
  return fmt::format("be changed to {}{}", excludes ? "something other than " : "",
                     list_values(values, field.type));
}

}  // namespace

std::string_view name_of(Kind kind) {
  constexpr std::array<std::string_view, 9> kNames{"unguarded-value",    "missing-limit",   "generous-limit",
                                                   "unseen-combination", "broken-relation", "sign-flip",
                                                   "missing-value",      "unknown-value",   "out-of-range"};
  return kNames.at(static_cast<std::size_t>(kind));
}

bool is_shallow(const Hole& hole, const Axis& axis) {
  const Region& region = hole.region;
  if (!hole.conditions.empty() || region.shape == Shape::Among || region.shape == Shape::Relation)
    return false;
  // An owner who limits the field somewhere, or traffic that stops dead, says that a limit belongs here.
  return region.shape != Shape::Above || flips_sign(region) ||
         !(axis.mentions.in_a_rule || (region.sharp && axis.role == Role::Amount));
}

Kind kind_of(const Hole& hole, const Axis& axis, bool steers_around_a_limit) {
  const Region& region = hole.region;
  if (region.shape == Shape::Relation) return Kind::BrokenRelation;
  if (region.shape == Shape::Missing) return Kind::MissingValue;
  if (flips_sign(region) && region.shape == Shape::Below) return Kind::SignFlip;
  if (region.is_limit() && is_shallow(hole, axis)) return Kind::OutOfRange;
  if (region.is_limit())
    return steers_around_a_limit && !region.is_minimum() ? Kind::GenerousLimit : Kind::MissingLimit;
  if (!hole.conditions.empty()) return Kind::UnseenCombination;
  return region.shape == Shape::Among ? Kind::UnguardedValue : Kind::UnknownValue;
}

std::string rule_name(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string word;
  for (const unsigned char letter : text) {
    if (letter < 0x80 && std::isalnum(letter) != 0) {
      word += static_cast<char>(std::tolower(letter));
    } else if (!word.empty() && word.back() != '_') {
      word += '_';
    }
  }
  if (word.size() > kLongest)
    word.resize(word.rfind('_', kLongest) == word.npos ? kLongest : word.rfind('_', kLongest));
  if (word.ends_with('_')) word.pop_back();
  return word.empty() || std::isdigit(static_cast<unsigned char>(word[0])) != 0 ? "rule_" + word : word;
}

rules::Rule patch_for(const Hole& hole, const rules::Schema& schema) {
  const std::vector<Expr> conditions = tidy(hole.conditions, schema);
  std::string name = name_stem(hole, schema[hole.field]);
  for (const Expr& condition : conditions) name += name_of_condition(condition, schema);
  const Expr subject = field_ref(schema, hole.field);
  const std::vector<rules::Value>& barred = hole.region.values;
  const bool bars_a_flag =
      subject->type == rules::Type::Boolean && hole.region.shape == Shape::Among && barred.size() == 1;
  return {rule_name(name), all_of(conditions),
          bars_a_flag ? rules::one_of(subject, {!std::get<bool>(barred[0])})
                      : negate(hole.region.condition(subject))};
}

std::string unused_name(const std::string& name, const std::vector<rules::Rule>& taken) {
  std::string unused = name;
  const auto clashes = [&](const rules::Rule& rule) { return equal_ignoring_case(rule.name, unused); };
  for (int number = 2; std::ranges::any_of(taken, clashes); ++number)
    unused = fmt::format("{}_{}", name, number);
  return unused;
}

std::string describe(const Gap& gap, const rules::Schema& schema) {
  const rules::Field& field = schema[gap.field()];
  constexpr std::size_t kLongestLead = 300;
  std::string lead =
      is_constant(gap.precondition, true) ? "" : fmt::format("Where {}, ", print(gap.precondition));
  if (lead.size() > kLongestLead && !gap.avoided.empty()) {
    const std::string own =
        gap.hole.conditions.empty() ? "" : print(all_of(tidy(gap.hole.conditions, schema))) + " and ";
    lead = fmt::format("Where {}none of {} on it applies, ", own, count_of(gap.avoided.size(), "rule"));
  }
  return fmt::format("{}{} can {}, and no rule notices.", lead, rules::print_name(field.name),
                     describe_change(gap, field));
}

std::string describe_evidence(const Hole& hole, Count precedents, const std::optional<rules::Value>& nearest,
                              const rules::Schema& schema) {
  const Region& region = hole.region;
  const std::string rows =
      count_of(hole.support, "accepted row") +
      (hole.conditions.empty() ? "" : " with " + print(all_of(tidy(hole.conditions, schema))));
  const std::string chance = with_commas(static_cast<Count>(std::llround(hole.expected)));
  if (region.shape == Shape::Relation) {
    return fmt::format("The relation holds on all {}{}; by chance, about {} would break it.",
                       precedents == 0 ? "" : "but " + with_commas(precedents) + " of ", rows, chance);
  }
  std::string sentence = precedents == 0
                             ? fmt::format("It never happens in {}", rows)
                             : fmt::format("It happens in only {} of {}", with_commas(precedents), rows);
  if (hole.expected >= 1) sentence += fmt::format("; chance would give about {}", chance);
  if (nearest)
    sentence += fmt::format("; the {} is {}", region.shape == Shape::Above ? "largest" : "smallest",
                            schema[hole.field].format(*nearest));
  if (region.shape == Shape::Among && hole.conditions.empty())
    sentence += ". The rules allow for it, and the patch would bar it outright";
  return sentence + ".";
}

}  // namespace satbo::audit
