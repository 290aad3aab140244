#include "report/html/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "log/table.hpp"
#include "report/html/drawing.hpp"
#include "report/html/histogram.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::report::html {

using audit::Gap;
using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Value;
using Shape = audit::Region::Shape;

namespace {

/// The sample's rows that meet the gap's precondition.
struct Traffic {
  const Gap& gap;
  const log::Table& sample;
  log::Bitmap rows;
  bool is_sampled;

  const rules::Field& field() const { return sample.schema()[gap.field()]; }
  Expr subject() const { return field_ref(sample.schema(), gap.field()); }

  bool is_conditional() const { return !is_constant(gap.precondition, true); }

  std::string caption(const std::string& what, log::Count count) const {
    return fmt::format("{} in {}{}{}.", what, is_sampled ? "a sample of " : "",
                       count_of(count, "accepted row"),
                       is_conditional() ? " that meet the gap's condition" : "");
  }
};

struct Class {
  std::string name;
  Expr condition;
  bool unguarded = false;
};

/// Under conditions, the whole log's shares stand beside these rows', as the contrast is the evidence.
Markup class_table(const Traffic& traffic, const std::vector<Class>& classes, const std::string& what) {
  const auto share_cell = [](log::Count part, log::Count whole) {
    const double share = part == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
    return styled("span", "share", share_bar(share) + tag("span", percent(share)));
  };
  const bool compared = traffic.is_conditional();
  Markup rows;
  for (const Class& entry : classes) {
    const log::Bitmap members = traffic.sample.matches(entry.condition);
    if (!entry.unguarded && !members.any()) continue;
    const Markup name = entry.name + (entry.unguarded ? " " + styled("span", "flag", "unguarded") : Markup());
    const Markup here = share_cell(count_both(members, traffic.rows), traffic.rows.count());
    const std::string style = entry.unguarded ? "unguarded" : "";
    rows += compared ? table_row({name, here, share_cell(members.count(), members.size())}, style)
                     : table_row({name, here}, style);
  }
  return tag("figure", (compared ? table("classes", {"Value", "These rows", "All rows"}, rows)
                                 : table("classes", {"Value", "Rows"}, rows)) +
                           tag("figcaption", traffic.caption(what, traffic.rows.count())));
}

Markup presence_figure(const Traffic& traffic) {
  const Shape shape = traffic.gap.hole.region.shape;
  return class_table(traffic,
                     {{"Has a value", present(traffic.subject()), shape == Shape::Present},
                      {"Missing", missing(traffic.subject()), shape == Shape::Missing}},
                     traffic.field().name);
}

/// The values that the action allows, if it lists them.
std::vector<Value> listed_values(const Gap& gap) {
  std::vector<Value> values;
  for (const Expr& part : conjuncts(gap.action)) {
    if ((part->op != Op::Equal && part->op != Op::In) || part->negated || part->args[0]->op != Op::Field)
      continue;
    for (const Expr& arg : part->args) {
      if (arg->op == Op::Literal) values.push_back(arg->value);
    }
  }
  return values;
}

Markup category_figure(const Traffic& traffic, bool redact) {
  constexpr std::size_t kMostOfASort = 6;
  const audit::Region& region = traffic.gap.hole.region;
  const bool among = region.shape == Shape::Among;
  const Expr subject = traffic.subject();
  std::map<Value, std::size_t> counts;
  traffic.rows.for_each([&](std::size_t row) { ++counts[traffic.sample.value(row, traffic.gap.field())]; });
  std::vector<Value> usual;
  for (const auto& [value, count] : counts) {
    const bool is_listed = std::ranges::count(region.values, value) > 0;
    if (!rules::is_null(value) && (among ? !is_listed && !redact : is_listed)) usual.push_back(value);
  }
  std::ranges::stable_sort(usual, std::greater(), [&](const Value& value) { return counts[value]; });
  usual.resize(std::min(usual.size(), kMostOfASort));

  const bool is_chosen = traffic.gap.change->field == traffic.gap.field();
  const std::vector<Value> open = is_chosen ? listed_values(traffic.gap) : std::vector<Value>();
  const Expr inside = open.empty() ? region.condition(subject) : one_of(subject, open);
  std::vector<Class> classes;
  const auto add_each = [&](const std::vector<Value>& values, bool unguarded) {
    for (const Value& value : values)
      classes.push_back({traffic.field().format(value), one_of(subject, {value}), unguarded});
  };
  add_each(usual, false);
  classes.push_back({"Other values", rules::all_of({negate(inside), one_of(subject, usual, true)})});
  classes.push_back({"Missing", missing(subject)});
  if (open.empty() || open.size() > kMostOfASort) {
    classes.push_back({"The gap's values", inside, true});
  } else {
    add_each(open, true);
  }
  return class_table(traffic, classes, traffic.field().name);
}

/// What the action's comparisons of the field with constants leave open.
Stretch stretch_of(const Gap& gap) {
  Stretch stretch;
  (gap.hole.region.shape == Shape::Above ? stretch.low : stretch.high) = gap.hole.region.bound.to_double();
  for (const Expr& part : conjuncts(gap.action)) {
    if (part->args.size() < 2 || part->negated || part->args[0]->op != Op::Field ||
        part->args[0]->field != gap.field())
      continue;
    const auto* first = std::get_if<Number>(&part->args[1]->value);
    const auto* last = std::get_if<Number>(&part->args.back()->value);
    const bool both = part->op == Op::Between || part->op == Op::Equal;
    if (first != nullptr && (both || part->op == Op::Greater || part->op == Op::GreaterEqual))
      stretch.low = std::max(stretch.low, first->to_double());
    if (last != nullptr && (both || part->op == Op::Less || part->op == Op::LessEqual))
      stretch.high = std::min(stretch.high, last->to_double());
  }
  return stretch;
}

Markup limit_figure(const Traffic& traffic) {
  std::vector<double> values;
  traffic.rows.for_each([&](std::size_t row) {
    const Value value = traffic.sample.value(row, traffic.gap.field());
    if (const auto* number = std::get_if<Number>(&value)) values.push_back(number->to_double());
  });
  if (values.empty()) return presence_figure(traffic);
  return histogram(values, stretch_of(traffic.gap), traffic.caption(traffic.field().name, values.size()));
}

/// An inequality is drawn as the difference of its sides, which stays on one side of zero.
Markup relation_figure(const Traffic& traffic) {
  const Expr& claim = traffic.gap.hole.region.relation.claim;
  const Expr broken = negate(claim);
  std::vector<double> differences;
  const audit::Relation::Form form = traffic.gap.hole.region.relation.form;
  if (form == audit::Relation::Form::Order || form == audit::Relation::Form::RateLimit) {
    const double unit = is_time(broken->args[0]->type) ? rules::kSecondsPerDay : 1;
    traffic.rows.for_each([&](std::size_t index) {
      const rules::Row row = traffic.sample.row(index);
      const Value left = evaluate(broken->args[0], row);
      const Value right = evaluate(broken->args[1], row);
      if (std::holds_alternative<Number>(left) && std::holds_alternative<Number>(right))
        differences.push_back((std::get<Number>(left).to_double() - std::get<Number>(right).to_double()) /
                              unit);
    });
  }
  if (differences.empty()) {
    return class_table(traffic,
                       {{"Holds", claim}, {"A value is missing", missing(claim)}, {"Broken", broken, true}},
                       print(claim));
  }
  Stretch stretch;
  (broken->op == Op::Greater || broken->op == Op::GreaterEqual ? stretch.low : stretch.high) = 0;
  const std::string difference = print(make(Op::Subtract, rules::Type::Number, broken->args));
  return histogram(
      differences, stretch,
      traffic.caption(difference + (is_time(broken->args[0]->type) ? ", in days," : ""), differences.size()));
}

}  // namespace

Markup distribution(const Gap& gap, const audit::Report& report, bool redact) {
  const Traffic traffic{gap, *report.sample, report.sample->matches(gap.precondition), report.is_sampled()};
  if (!traffic.rows.any())
    return tag("p", "The sample holds no row with these conditions; a larger --sample would.");
  if (gap.hole.region.is_limit()) return limit_figure(traffic);
  if (gap.hole.region.shape == Shape::Relation) return relation_figure(traffic);
  const bool lists_values = gap.hole.region.shape == Shape::Among || gap.hole.region.shape == Shape::Outside;
  return lists_values ? category_figure(traffic, redact) : presence_figure(traffic);
}

}  // namespace satbo::report::html
