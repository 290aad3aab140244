// A field that the rules compute with takes the type of most of its cells, so that an odd cell is an error
// rather than a reason to compare amounts as text. One that they don't is text unless every cell agrees.
#include "log/file/typing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "log/file/spelling.hpp"
#include "rules/inference.hpp"

namespace satbo::log {
namespace {

using rules::Type;
using rules::type_bit;
using rules::TypeSet;

/// Fields that are compared with each other must agree, so the surest are typed first and the rest follow.
enum class Sureness { Forced, Quantity, Text, Whole, Empty };

struct Choice {
  Type type;
  Sureness sureness;
};

Type time_type(TypeSet allowed, const Evidence& evidence, bool widest) {
  if ((allowed & type_bit(Type::Timestamp)) == 0) return Type::Date;
  // A number among dates may be a spreadsheet's day and time, or Unix time.
  const bool has_times =
      (evidence.features & kTimeOfDay) != 0 || evidence.moments.total() == 0 || evidence.has_fractions;
  return widest || has_times || (allowed & type_bit(Type::Date)) == 0 ? Type::Timestamp : Type::Date;
}

/// The allowed type that reads the most cells, and how many.
std::pair<Type, Count> likeliest(TypeSet allowed, const Evidence& evidence, bool widest) {
  std::pair<Type, Count> best{Type::Null, 0};
  for (const auto& [type, count] : {std::pair(Type::Number, evidence.numbers.total()),
                                    std::pair(time_type(allowed, evidence, widest), evidence.moments.total()),
                                    std::pair(Type::Boolean, evidence.truths)}) {
    if ((allowed & type_bit(type)) != 0 && (best.first == Type::Null || count > best.second))
      best = {type, count};
  }
  return best;
}

bool is_divided(const Votes& votes) {
  return votes.first_only > 0 && votes.second_only > 0;
}

Choice choose_type(FieldPlan& plan, TypeSet allowed, const Evidence& evidence, bool widest,
                   const Places& places) {
  const auto [type, count] = likeliest(allowed, evidence, widest);
  if (type == Type::Null || (widest && plan.usage == Usage::NullTest)) return {Type::Text, Sureness::Forced};
  plan.could_be_text = (allowed & type_bit(Type::Text)) != 0;
  plan.could_be_codes = false;
  if ((allowed & ~type_bit(type)) == 0 || (allowed & ~rules::kTimeTypes) == 0)
    return {type, Sureness::Forced};
  // Compared with '2024-01-31', it holds dates, unless it is a label that only now and then looks like one.
  const bool is_label =
      plan.usage == Usage::Equality && (count + evidence.numbers.total()) * 2 < evidence.filled;
  if ((allowed & ~type_bit(Type::Text) & ~rules::kTimeTypes) == 0 && !is_label) {
    plan.could_be_text = false;
    return {time_type(allowed, evidence, widest), Sureness::Forced};
  }
  if (evidence.filled == 0) return {rules::default_type(allowed), Sureness::Empty};
  if (!plan.could_be_text) return {type, Sureness::Quantity};
  if (count * 2 <= evidence.filled) return {Type::Text, Sureness::Text};
  // Whole numbers are equal as text just when they are as numbers, so they can afford to be codes.
  const bool is_whole = type == Type::Number && !evidence.has_fractions;
  if (plan.usage == Usage::Order || (plan.usage == Usage::Equality && !is_whole))
    return {type, Sureness::Quantity};
  plan.could_be_codes = is_whole;
  if (is_whole && (evidence.features & kCodeLike) != 0) return {Type::Text, Sureness::Text};
  if (count == evidence.filled && !is_divided(evidence.numbers) && !is_divided(evidence.moments)) {
    return {type, Sureness::Whole};
  }
  plan.note = evidence.first_word.empty()
                  ? "its cells are not all spelt alike"
                  : fmt::format("{} has {}", places.of({evidence.first_word_line}), evidence.first_word);
  return {Type::Text, Sureness::Text};
}

/// The convention on which all the columns that show one agree; 0 if there is none.
int shared_convention(const std::vector<Evidence>& evidence, Votes Evidence::*kind) {
  Votes all;
  for (const Evidence& column : evidence) {
    if ((column.*kind).total() == column.filled) all.add(column.*kind);
  }
  return is_divided(all) ? 0 : all.winner();
}

/// Where a statement marks only its credits, the amounts without a mark are the debits, and CR is their
/// opposite.
int credit_sign(const Evidence& own) {
  if ((own.features & kCredit) == 0) return 0;
  return (own.features & kDebit) == 0 && own.has_positives && !own.has_negatives ? -1 : 1;
}

bool holds_times_of_day(const FieldPlan& plan, const Evidence& own) {
  if (plan.field.type != Type::Text || !plan.allowed.empty()) return false;
  if (plan.text_use.is_ordered_by_time_of_day()) return true;
  const bool is_compared =
      plan.text_use.is_ordered() || (plan.usage >= Usage::Equality && !plan.spelling_matters);
  return !plan.field.declared_at && is_compared && plan.text_use.has_only_times_of_day() &&
         own.times_of_day * 2 > own.filled;
}

/// Finds the times of day, and gives other figures that are ordered as text a model to be held against.
void prepare_texts(std::vector<FieldPlan>& plans, const std::vector<Evidence>& evidence,
                   const rules::Schema& schema) {
  for (FieldPlan& plan : plans)
    plan.field.holds_times_of_day = holds_times_of_day(plan, evidence[plan.column]);
  for (FieldPlan& plan : plans) {
    plan.text_use.set_model({});
    for (const std::string& name : plan.text_use.partners()) {
      const std::optional<std::size_t> found = find_field(schema, name);
      if (!found || plan.field.type != Type::Text) continue;
      const FieldPlan& partner = plans[*found];
      const Evidence& theirs = evidence[partner.column];
      if (partner.field.holds_times_of_day) {
        plan.field.holds_times_of_day = plan.allowed.empty();
      } else if (partner.field.type == Type::Text && !partner.field.declared_at &&
                 theirs.with_digits * 2 > theirs.filled) {
        plan.text_use.set_model(theirs.first_with_digits);
      }
    }
    if (plan.field.holds_times_of_day) plan.text_use.set_model({});
  }
}

}  // namespace

bool choose_types(std::vector<FieldPlan>& plans, const std::vector<Evidence>& evidence, const Layout& layout,
                  const rules::RuleFile& rules, bool widest) {
  rules::Schema schema;
  std::vector<std::size_t> open;
  for (FieldPlan& plan : plans) {
    if (!plan.field.declared_at) {
      plan.field.type = Type::Null;
      open.push_back(schema.size());
    }
    schema.push_back(plan.field);
  }
  bool could_change = false;
  while (!open.empty()) {
    std::vector<TypeSet> allowed(plans.size(), rules::kFieldTypes);
    for (const rules::FieldUse& use : infer_uses(rules, schema)) {
      if (const std::optional<std::size_t> field = find_field(schema, use.name)) allowed[*field] = use.types;
    }
    std::vector<Choice> choices(plans.size());
    Sureness surest = Sureness::Empty;
    for (const std::size_t i : open) {
      plans[i].note.clear();
      choices[i] = choose_type(plans[i], allowed[i], evidence[plans[i].column], widest, layout.places);
      surest = std::min(surest, choices[i].sureness);
    }
    std::erase_if(open, [&](std::size_t i) {
      if (choices[i].sureness != surest) return false;
      const bool matters = plans[i].usage >= Usage::Equality;
      could_change = could_change || (matters && surest >= Sureness::Whole);
      if (matters || surest != Sureness::Empty) plans[i].field.type = schema[i].type = choices[i].type;
      return true;
    });
  }
  prepare_texts(plans, evidence, schema);
  return could_change;
}

void choose_spellings(std::vector<FieldPlan>& plans, const std::vector<Evidence>& evidence,
                      const Layout& layout, const FileOptions& options) {
  const int shared_mark = layout.stores_numbers ? 0 : shared_convention(evidence, &Evidence::numbers);
  const int shared_order = shared_convention(evidence, &Evidence::moments);
  for (FieldPlan& plan : plans) {
    const Evidence& own = evidence[plan.column];
    const int mark = own.numbers.winner() != 0 ? own.numbers.winner() : shared_mark;
    const int order = own.moments.winner() != 0 ? own.moments.winner() : shared_order;
    plan.decimal_mark = mark == 0 ? '\0' : mark == 1 ? '.' : ',';
    if (options.decimal_mark != 0) plan.decimal_mark = options.decimal_mark;
    plan.mark_is_known = plan.decimal_mark != 0;
    // Those who write decimal commas part cells with something else, so here 1.234 is what it seems.
    if (!plan.mark_is_known && (layout.delimiter == ',' || layout.delimiter == 0)) plan.decimal_mark = '.';
    plan.date_order = order == 0   ? DateOrder::Unknown
                      : order == 1 ? DateOrder::DayFirst
                                   : DateOrder::MonthFirst;
    plan.counts_from_1904 = layout.counts_from_1904;
    plan.credit_sign = credit_sign(own);

    if (plan.field.declared_at || plan.usage >= Usage::Equality) continue;
    const Count open_numbers = plan.decimal_mark == 0 ? own.numbers.ambiguous : own.open_commas;
    if (plan.field.type == Type::Number && !plan.mark_is_known && open_numbers > 0) {
      plan.field.type = Type::Text;
      plan.note = "its decimal mark is unclear (see --decimal-mark)";
    } else if (is_time(plan.field.type) && order == 0 && own.moments.ambiguous > 0) {
      plan.field.type = Type::Text;
      plan.note = "its day and month can't be told apart (see --date-order)";
    } else if (is_time(plan.field.type) && !own.open_zone.empty()) {
      plan.field.type = Type::Text;
      plan.note = fmt::format("the time zone {} is unclear (see --zone)", own.open_zone);
    }
  }
}

}  // namespace satbo::log
