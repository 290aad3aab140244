#include "audit/findings/belief.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "audit/findings/priors.hpp"
#include "audit/survey/association.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using Shape = Region::Shape;
using rules::Expr;

namespace {

bool has_many_values(const Axis& axis) {
  return axis.distinct() > kMostSteps;
}

/// "Above 100, it must be verified" is the rule itself, and not the mirror of a limit on the unverified.
bool is_step_up(const Lead& lead, const Survey& survey) {
  const Hole& hole = lead.holes[0];
  return !lead.key && hole.region.shape == Shape::Among &&
         survey.rules.schema[hole.field].type == rules::Type::Boolean &&
         std::ranges::any_of(hole.fields(),
                             [&](std::size_t field) { return survey.axes[field].role == Role::Amount; });
}

class Judge {
 public:
  Judge(const Survey& survey, const DependencySearch& tables)
      : survey_(survey), sample_(survey.sample), values_(tables.values), limits_(tables.limits) {
    const auto gains_values = [](const Axis& axis) { return axis.role == Role::Category && axis.is_open; };
    is_changing_ = values_.habit() > kHabitOfAStillLog || std::ranges::any_of(survey.axes, gains_values);
  }

  Lead of_table(Dependency table) const {
    const Axis& key = survey_.axes[table.key];
    const Axis& dependent = survey_.axes[table.dependent];
    const bool is_bands = table.form == Dependency::Form::Bands;
    const double telling = std::min(1.0, 2 * table.strength);
    const double firm = is_bands
                            ? (telling + 2 * table.firmness) / 3
                            : std::max(table.firmness, (dependent.unit == Unit::Money ? 1 : 0.85) * telling);
    double belief = std::lerp(priors::kWeakTable, priors::kFirmTable, firm) * (1 - table.record.habit());
    // A table that few entries have tested is only as good as this log's others.
    belief *=
        1 - (is_bands ? limits_ : values_).habit() * (1 - table.strength) / (1 + table.record.tried / 4);
    if (has_many_values(key)) belief *= priors::kManyKeys;
    if (table.form == Dependency::Form::Values && dependent.role == Role::Category &&
        has_many_values(dependent))
      belief *= priors::kManyValues;
    if (key.unit == Unit::Count) belief *= priors::kAboutCounts;
    if (dependent.unit == Unit::Count && table.form != Dependency::Form::Presence)
      belief *= priors::kAboutCounts;
    if (has_many_values(key)) belief = at_most_a_watch_if_changing(belief);
    return {is_bands ? Topic::Bands : Topic::Lookup, std::move(table.holes), belief, table.key};
  }

  Lead of_relation(std::vector<Hole> holes) const {
    using Form = Relation::Form;
    const Hole& hole = holes[0];
    const Relation& relation = hole.region.relation;
    const Axis& subject = survey_.axes[relation.subject->field];
    Lead lead{Topic::Identity};
    switch (relation.form) {
      case Form::Copy: lead.belief = subject.role == Role::Time ? priors::kEqualTimes : priors::kCopy; break;
      case Form::Sum:
      case Form::Product:
      case Form::Rate: lead.belief = priors::kFormula; break;
      case Form::SumWithFee: lead.belief = priors::kSumWithFee; break;
      case Form::RateLimit:
        lead = {Topic::RateLimit, {}, relation.is_tight ? priors::kTightRate : priors::kLooseRate};
        break;
      case Form::Order:
        lead = {Topic::Order,
                {},
                relation.is_tight || subject.role == Role::Time ? priors::kTightOrder : priors::kLooseOrder};
        break;
      case Form::Waived: break;
      case Form::SameSign: lead = {Topic::SameSign, {}, priors::kCopy}; break;
    }
    const log::Bitmap within = sample_.meeting_all(hole.conditions);
    const log::Bitmap& broken = sample_.meeting(negate(relation.claim));
    if (count_both(within, broken) > 0)
      lead.belief *= relation.is_identity() ? priors::kHasExceptions : std::pow(priors::kHasExceptions, 2);
    if (!hole.conditions.empty() && hole.excused == 0) {
      const auto kept = static_cast<double>((sample_.meeting(relation.claim) - within).count());
      const auto failed = static_cast<double>(broken.count());
      const double contrast = failed / (kept + failed);
      if (relation.is_identity() && subject.role != Role::Time) {
        lead.belief *= std::lerp(priors::kLuckyScope, 1.0, std::min(1.0, 2 * contrast));
        const bool is_wide = 20 * within.count() >= within.size();
        lead.belief *= std::pow(trust(hole, contrast), is_wide && contrast > 0.5 ? 0.2 : 0.6);
      } else {
        lead.belief = std::max(lead.belief, priors::kTightOrder) * trust(hole, contrast);
        // Under one currency or one vendor, a ratio is a rate of the day.
        if (relation.form == Form::RateLimit) lead.belief = at_most_a_watch_if_changing(lead.belief);
      }
      if (is_of_one_period(hole)) lead.belief *= priors::kOfOnePeriod;
    }
    lead.holes = std::move(holes);
    return lead;
  }

  Lead of_hole(const Hole& hole) const {
    const Axis& axis = survey_.axes[hole.field];
    const Region& region = hole.region;
    if (hole.conditions.empty()) return of_overall(hole);
    const double contrast = hole.expected / static_cast<double>(std::max<Count>(hole.support, 1));
    Lead lead{region.is_limit() ? Topic::Limit : Topic::Combination,
              {hole},
              priors::kSingleHole * trust(hole, contrast)};
    if (region.is_limit() && !region.sharp && region.bound != 0) lead.belief *= 0.9 * (1 - limits_.habit());
    if (is_of_one_period(hole)) lead.belief *= priors::kOfOnePeriod;
    if (axis.role == Role::Category && has_many_values(axis) &&
        (region.shape == Shape::Among || region.shape == Shape::Outside))
      lead.belief *= priors::kManyValues;
    const bool cuts_an_amount =
        std::ranges::any_of(hole.conditions, [&](const Expr& condition) { return is_threshold(condition); });
    if (cuts_an_amount && !axis.has_bounds() && region.shape != Shape::Missing &&
        region.shape != Shape::Present) {
      lead.belief *= is_step_up(lead, survey_) ? 1 : priors::kMirrorsALimit;
      if (hole.reach < kShareInHeadroom * static_cast<double>(hole.support)) lead.belief = 0;
    }
    if (cuts_an_amount && axis.has_bounds() && axis.index != survey_.amount) lead.belief *= 0.95;
    const auto is_long = [&](std::size_t field) {
      return survey_.axes[field].role == Role::Category && has_many_values(survey_.axes[field]);
    };
    if (std::ranges::any_of(hole.fields(), is_long)) lead.belief = at_most_a_watch_if_changing(lead.belief);
    return lead;
  }

 private:
  double at_most_a_watch_if_changing(double belief) const {
    return is_changing_ ? std::min(belief, priors::kBestWatch * std::pow(belief, 0.1)) : belief;
  }

  bool is_threshold(const Expr& condition) const {
    const std::optional<std::size_t> field = plainly_tested_field(condition);
    return field && survey_.axes[*field].has_bounds() && condition->op >= rules::Op::Less &&
           condition->op <= rules::Op::GreaterEqual;
  }

  /// Near 1 in a log without habits. In one with many, each condition is another chance for a habit to show,
  /// unless it turns the field right around, as a `contrast` near 1 says.
  double trust(const Hole& hole, double contrast) const {
    double chances = 1;
    for (const Expr& condition : hole.conditions) {
      const Axis& axis = survey_.axes[*fields_of(condition).begin()];
      chances += (is_threshold(condition) ? 3 : 2) +
                 (condition->op == rules::Op::In && condition->args.size() > 3 ? 2 : 0) +
                 (axis.role == Role::Category && has_many_values(axis) ? 2 : 0) +
                 (axis.unit == Unit::Count ? 1 : 0);
    }
    const double habit = hole.region.is_limit() || hole.is_relation()
                             ? std::max(limits_.habit(), values_.habit() / 2)
                             : std::max(values_.habit(), limits_.habit() / 2);
    // The simpler of two holes that say the same is always believed a little more.
    return std::pow(0.995 - habit, chances * (1 - 0.6 * std::min(contrast, 1.0)));
  }

  bool is_of_one_period(const Hole& hole) const {
    if (!survey_.timeline.field) return false;
    const log::Bitmap within = sample_.meeting_all(hole.conditions);
    const log::Bitmap& region = sample_.meeting(hole.region.condition(survey_.axes[hole.field].subject()));
    const auto rows = static_cast<double>(within.count());
    const auto marked = static_cast<double>(region.count());
    // The overlap of the two over time, from 0 to 1.
    double overlap = 0;
    for (const log::Bitmap& stretch : survey_.timeline.stretches)
      overlap += std::min(static_cast<double>(count_both(within, stretch)) / rows,
                          static_cast<double>(count_both(region, stretch)) / marked);
    return std::min(rows, marked) >= kRowsForConditionalLimit && overlap < 0.45;
  }

  Lead of_overall(const Hole& hole) const {
    const Axis& axis = survey_.axes[hole.field];
    const Region& region = hole.region;
    const auto rows = static_cast<double>(survey_.profile.fields[hole.field].present);
    const double length = rows / (rows + kRowsToHalfBelieve);
    if (axis.has_bounds() && region.is_about_sign()) {
      // A payment of nothing is a fault, but a balance is only rarely nothing.
      const bool is_payment =
          survey_.amount && rank_agreement(axis, survey_.axes[*survey_.amount]) > kShadowAgreement;
      return {Topic::Sign, {hole}, region.is_limit() || is_payment ? priors::kNeverSeen * length : 0};
    }
    if (region.shape == Shape::Missing) {
      // What nothing depends on may one day be left blank, and nobody will mind.
      const bool is_needed =
          axis.mentions.in_a_rule || axis.index == survey_.amount || axis.index == survey_.timeline.field;
      return {
          Topic::Required,
          {hole},
          is_needed ? priors::kNeverSeen * length : at_most_a_watch_if_changing(priors::kNeverSeen * length)};
    }
    if (region.shape == Shape::Outside) {
      const double variety = axis.has_bounds() && axis.distinct() == 1 ? priors::kAboutCounts : 1;
      return {Topic::Vocabulary, {hole}, at_most_a_watch_if_changing(priors::kNeverSeen * length * variety)};
    }
    if (region.shape == Shape::Among)
      return {Topic::UnusedValue, {hole}, priors::kUnusedValue * (1 - values_.habit())};
    double belief = (region.sharp || region.piled ? priors::kSharpCap : priors::kThinCap) * length;
    if (region.shape == Shape::Below && region.bound < 0 && !region.piled)
      belief = priors::kThinFloor * length;
    // The dearest of a few prices is no cap.
    if (axis.role == Role::Steps && axis.unit != Unit::Count && axis.unit != Unit::Percent)
      belief = priors::kThinCap * length;
    if (region.is_minimum() && !region.piled) belief = priors::kThinCap * length * (1 - limits_.habit());
    if (axis.unit == Unit::Count && !region.piled && !axis.mentions.in_a_rule && !region.sharp)
      belief *= priors::kAboutCounts;
    const bool is_decided = (region.piled && axis.role == Role::Amount) ||
                            (axis.index == survey_.amount && region.shape == Shape::Above);
    return {Topic::Cap, {hole}, is_decided ? belief : at_most_a_watch_if_changing(belief)};
  }

  const Survey& survey_;
  const Sample& sample_;
  Record values_;
  Record limits_;
  /// Whether lists have grown or broken in this log. If they have, those that held so far are only next.
  bool is_changing_ = false;
};

/// A lead for each set of fields that are missing on the same rows.
void add_filled_together(const Survey& survey, const std::vector<std::size_t>& fields,
                         std::vector<Lead>& leads) {
  std::vector<std::vector<const Axis*>> groups;
  for (const Axis& axis : survey.axes) {
    if (axis.is_label ||
        std::min<std::size_t>(axis.rows_of[0], axis.ids.size() - axis.rows_of[0]) < kLeastSupport / 2)
      continue;
    const auto group = std::ranges::find_if(groups, [&](const std::vector<const Axis*>& known) {
      return survey.sample.meeting(missing(known[0]->subject())) ==
             survey.sample.meeting(missing(axis.subject()));
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(&axis);
  }
  for (const std::vector<const Axis*>& group : groups) {
    Lead lead{Topic::Presence, {}, priors::kFilledTogether};
    for (std::size_t i = 0; i < group.size() && group.size() > 1; ++i) {
      if (!std::ranges::binary_search(fields, group[i]->index)) continue;
      const double absent = group[i]->rows_of[0] / static_cast<double>(survey.sample.size());
      const double rows = (1 - absent) * static_cast<double>(survey.profile.rows);
      lead.holes.push_back({group[i]->index,
                            {present(group[(i + 1) % group.size()]->subject())},
                            {.shape = Shape::Missing, .codes = {0}},
                            static_cast<Count>(rows),
                            rows * absent,
                            rows});
    }
    if (!lead.holes.empty()) leads.push_back(std::move(lead));
  }
}

/// A table says in one piece what single holes over its two fields say, and between two short lists it says
/// what its converse does. So it is believed as much as they are, and is told first.
void raise_tables(std::vector<Lead>& leads, const Survey& survey) {
  constexpr double kJustAbove = 1.001;
  std::map<std::set<std::size_t>, std::array<double, 2>> best;
  for (const Lead& lead : leads) {
    if (lead.holes[0].is_relation() || lead.topic == Topic::Presence) continue;
    double& belief = best[lead.fields()][lead.key ? 1 : 0];
    belief = std::max(belief, lead.belief);
  }
  for (Lead& lead : leads) {
    if (lead.holes[0].is_relation() || lead.topic == Topic::Presence) continue;
    const auto [of_holes, of_tables] = best[lead.fields()];
    if (is_step_up(lead, survey) && lead.belief > 0)
      lead.belief = std::max(of_holes, of_tables) * std::pow(kJustAbove, 3);
    if (!lead.key || has_many_values(survey.axes[*lead.key])) {
      const auto is_long = [&](std::size_t field) {
        return survey.axes[field].role == Role::Category && has_many_values(survey.axes[field]);
      };
      // Under a long list of keys it is the other way round: one line is no better than its table.
      if (!lead.key && of_tables >= kBeliefWorthTelling && lead.belief < kBeliefOfARule &&
          std::ranges::any_of(lead.fields(), is_long))
        lead.belief = std::min(lead.belief, of_tables / kJustAbove);
      continue;
    }
    const bool is_between_lists =
        lead.topic == Topic::Lookup && !has_many_values(survey.axes[lead.holes[0].field]);
    const double most = std::max(of_holes * kJustAbove * kJustAbove, of_tables);
    lead.belief = std::max(of_holes * kJustAbove, lead.belief == of_tables ? most
                                                  : is_between_lists       ? most / kJustAbove
                                                                           : lead.belief);
  }
}

}  // namespace

std::vector<Lead> gather_leads(const Survey& survey, const std::vector<Hole>& holes, DependencySearch tables,
                               const std::vector<std::size_t>& fields) {
  const Judge judge(survey, tables);
  std::vector<Lead> leads;
  for (auto first = holes.begin(); first != holes.end();) {
    // A relation's holes, one for each of its fields, stand together.
    const auto end = std::find_if(first + 1, holes.end(), [&](const Hole& hole) {
      return !hole.is_relation() || hole.region.relation.claim != first->region.relation.claim ||
             hole.conditions != first->conditions;
    });
    leads.push_back(first->is_relation() ? judge.of_relation({first, end}) : judge.of_hole(*first));
    first = end;
  }
  // Of a table and its converse, the one is told whose key the owner's rules branch on, or tells most of
  // other fields.
  std::vector<double> reach(survey.axes.size() + 1);
  for (const Dependency& table : tables.dependencies) reach[table.key] += table.strength;
  const double widest = std::ranges::max(reach);
  for (Dependency& table : tables.dependencies) {
    const double centrality = std::lerp(priors::kOffCentre, 1.0, reach[table.key] / widest) -
                              (table.key > table.dependent ? 0.01 : 0);
    const bool is_owners_key =
        survey.axes[table.key].mentions.triggers_a_rule && !has_many_values(survey.axes[table.key]);
    leads.emplace_back(judge.of_table(std::move(table))).belief *=
        is_owners_key ? priors::kOwnersKey : centrality;
  }
  raise_tables(leads, survey);
  add_filled_together(survey, fields, leads);
  return leads;
}

}  // namespace satbo::audit
