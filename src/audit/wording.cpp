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

std::string name_stem(const Relation& relation) {
  const std::string& subject = relation.subject->name;
  switch (relation.form) {
    case Relation::Form::Copy: return subject + " matches " + relation.other->name;
    case Relation::Form::Sum:
    case Relation::Form::Product:
    case Relation::Form::SumWithFee: return subject + " adds up";
    case Relation::Form::Rate: return subject + " rate";
    case Relation::Form::RateLimit: return subject + (relation.is_floor ? " least rate" : " rate limit");
    case Relation::Form::Order: return subject + " within " + relation.other->name;
    case Relation::Form::SameSign: return subject + " sign matches " + relation.other->name;
    case Relation::Form::Waived: break;
  }
  return subject;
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
    case Shape::Relation: return name_stem(region.relation);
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

std::string listed(std::vector<std::string> parts, std::string_view conjunction) {
  if (parts.size() < 2) return join(parts, "");
  const std::string last = parts.back();
  parts.pop_back();
  return fmt::format("{} {} {}", join(parts, ", "), conjunction, last);
}

std::string list_values(const std::vector<rules::Value>& values, rules::Type type) {
  std::vector<std::string> parts;
  parts.reserve(values.size());
  for (const rules::Value& value : values) parts.push_back(print(rules::literal(value, type)));
  return listed(std::move(parts), "or");
}

/// Words for part of an action. What they don't say stays in `rest`.
struct Phrase {
  std::string words;
  std::vector<Expr> rest;

  /// The first part of the rest that passes the test, which is then no longer part of it.
  template <class Test>
  Expr take(Test test) {
    const auto found = std::ranges::find_if(rest, test);
    if (found == rest.end()) return nullptr;
    Expr part = *found;
    rest.erase(found);
    return part;
  }
};

bool tests_the_field(const Expr& part) {
  return plainly_tested_field(part) && !part->args.empty() && part->args[0]->op == rules::Op::Field;
}

void phrase_limit(const Region& region, Phrase& phrase) {
  using rules::Op;
  const bool above = region.shape == Shape::Above;
  const auto bounds = [](Op strict, Op loose) {
    return
        [=](const Expr& part) { return (part->op == strict || part->op == loose) && tests_the_field(part); };
  };
  const auto from_below = bounds(Op::Greater, Op::GreaterEqual);
  const auto from_above = bounds(Op::Less, Op::LessEqual);
  const Expr start = phrase.take(above ? from_below : from_above);
  if (!start) return;
  const auto is_strict = [](const Expr& part) { return part->op == Op::Greater || part->op == Op::Less; };
  const std::string bound = print(start->args[1]);
  phrase.words =
      bound == "0"
          ? fmt::format("be made {}{}", is_strict(start) ? "" : "zero or ", above ? "positive" : "negative")
      : is_strict(start)
          ? fmt::format("be {} {}", above ? "raised above" : "lowered below", bound)
          : fmt::format("be {} to {} or {}", above ? "raised" : "lowered", bound, above ? "more" : "less");
  if (const Expr end = phrase.take(above ? from_above : from_below)) {
    phrase.words += fmt::format(", {} to {}{}", above ? "up" : "down",
                                !is_strict(end) ? ""
                                : above         ? "just below "
                                                : "just above ",
                                print(end->args[1]));
  } else if (above && phrase.rest.empty() && bound != "0") {
    phrase.words += ", without limit";
  }
}

void phrase_values(const rules::Field& field, Phrase& phrase) {
  const Expr list = phrase.take([](const Expr& part) {
    return (part->op == rules::Op::Equal || part->op == rules::Op::NotEqual || part->op == rules::Op::In) &&
           tests_the_field(part);
  });
  if (!list) return;
  std::vector<rules::Value> values;
  for (std::size_t i = 1; i < list->args.size(); ++i) values.push_back(list->args[i]->value);
  const bool excludes = list->op == rules::Op::NotEqual || list->negated;
  phrase.words = fmt::format("be changed to {}{}", excludes ? "something other than " : "",
                             list_values(values, field.type));
}

/// Says all of the action: a sentence that left a part out would promise more than was proved.
std::string describe_change(const Gap& gap, const rules::Schema& schema) {
  constexpr std::size_t kLongestRest = 110;
  const Region& region = gap.hole.region;
  Phrase phrase{"", conjuncts(gap.action)};
  // A follower's region is in the action already, in terms of the chosen field.
  const Shape shape = gap.change->field == gap.field() ? region.shape : Shape::Relation;
  if (shape == Shape::Above || shape == Shape::Below) {
    phrase_limit(region, phrase);
  } else if (shape == Shape::Among || shape == Shape::Outside) {
    phrase_values(schema[gap.field()], phrase);
  } else if (shape != Shape::Relation) {
    if (const Expr test = phrase.take(
            [](const Expr& part) { return part->op == rules::Op::IsNull && tests_the_field(part); }))
      phrase.words = test->negated ? "be filled in" : "be left out";
  }
  if (gap.change->field != gap.field()) {
    const Expr reached = region.condition(field_ref(schema, gap.field()));
    if (phrase.take([&](const Expr& part) { return same(part, gap.change->after(reached)); }))
      phrase.words = "be changed so that " + print(reached);
  }
  if (phrase.words.empty()) {
    const Expr first = phrase.take([](const Expr&) { return true; });
    phrase.words = first ? "be changed so that " + print(first) : "be changed";
  }
  if (phrase.rest.empty()) return phrase.words;
  const std::string rest = print(all_of(phrase.rest));
  return phrase.words + (rest.size() <= kLongestRest
                             ? ", as long as " + rest
                             : ", as far as " + count_of(gap.avoided.size(), "rule") + " on it allow");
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
  if (hole.conditions.empty() && axis.has_bounds() && region.is_about_sign()) return true;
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
  if (axis.has_bounds() && region.is_about_sign() && region.shape != Shape::Above &&
      (region.is_limit() || hole.conditions.empty()))
    return Kind::SignFlip;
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
  if (hole.waiver)
    return {rule_name(hole.waiver->allow_name + " overreach"), hole.waiver->allowed, hole.waiver->demand};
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

RuleNames::RuleNames(const rules::RuleSet& set) {
  for (const rules::Rule& rule : statements_of(set)) taken_.insert(to_lower(rule.name));
}

std::string RuleNames::claim(const std::string& name) {
  std::string unused = name;
  for (int number = 2; !taken_.insert(to_lower(unused)).second; ++number)
    unused = fmt::format("{}_{}", name, number);
  return unused;
}

std::string describe(const Gap& gap, const rules::Schema& schema) {
  if (gap.story) return gap.story->summary;
  constexpr std::size_t kLongestLead = 300;
  const Change& change = *gap.change;
  const Expr& precondition = gap.patch.precondition;
  std::vector<std::string> scope;
  if (!is_constant(precondition, true)) scope = {print(precondition)};
  if (!scope.empty() && scope[0].size() > kLongestLead && !gap.avoided.empty()) {
    scope = {fmt::format("none of {} on it applies", count_of(gap.avoided.size(), "rule"))};
    if (!gap.hole.conditions.empty())
      scope.insert(scope.begin(), print(all_of(tidy(gap.hole.conditions, schema))));
  }
  if (!same(precondition, gap.precondition)) scope.emplace_back("the rules on other fields pass");
  std::vector<std::string> followers;
  followers.reserve(change.followers.size());
  for (const Change::Follower& follower : change.followers)
    followers.push_back(rules::print_name(schema[follower.field].name));
  return fmt::format("{}{} can {}{}, and {}.", scope.empty() ? "" : "Where " + join(scope, " and ") + ", ",
                     rules::print_name(schema[change.field].name), describe_change(gap, schema),
                     followers.empty() ? "" : ", with " + listed(followers, "and") + " to match",
                     change.allow ? "an ALLOW lets it through" : "no rule notices");
}

std::string describe_evidence(const Hole& hole, Count precedents, const std::optional<rules::Value>& nearest,
                              const rules::Schema& schema) {
  const Region& region = hole.region;
  // The finding has just said it, and a long list twice is a wall of text.
  constexpr std::size_t kLongestRepeated = 160;
  const std::string scope = print(all_of(tidy(hole.conditions, schema)));
  const std::string rows =
      count_of(hole.support, "accepted row") + (hole.conditions.empty()           ? ""
                                                : scope.size() > kLongestRepeated ? " under that condition"
                                                                                  : " with " + scope);
  if (hole.waiver) {
    return fmt::format("{} has let {} through in spite of {}.", hole.waiver->allow_name,
                       precedents == 0 ? "no row" : "only " + count_of(precedents, "row"),
                       hole.waiver->rule_name);
  }
  const std::string chance = with_commas(static_cast<Count>(std::llround(hole.expected)));
  if (region.shape == Shape::Relation) {
    return fmt::format("The relation holds on all {}{}; by chance, about {} would break it.{}",
                       precedents == 0 ? "" : "but " + with_commas(precedents) + " of ", rows, chance,
                       hole.excused > 0 ? " That condition excuses all that do." : "");
  }
  std::string sentence = precedents == 0
                             ? fmt::format("It never happens in {}", rows)
                             : fmt::format("It happens in only {} of {}", with_commas(precedents), rows);
  if (hole.expected >= 1) sentence += fmt::format("; chance would give about {}", chance);
  if (nearest)
    sentence += fmt::format("; the {} is {}", region.shape == Shape::Above ? "largest" : "smallest",
                            schema[hole.field].format(*nearest));
  if (region.shape == Shape::Among && hole.conditions.empty()) {
    // Zero is the one value that is sought without a rule's naming it.
    sentence += region.values == std::vector<rules::Value>{rules::Number(0)}
                    ? ". The patch would bar it outright"
                    : ". The rules allow for it, and the patch would bar it outright";
  }
  return sentence + ".";
}

}  // namespace satbo::audit
