#include "audit/relations/scope.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/surprise.hpp"
#include "audit/relations/guess.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using log::Bitmap;
using rules::Expr;
using Form = Condition::Form;

namespace {

constexpr std::size_t kMostConditionsToPair = 150;

/// Stops early, which is the usual case.
bool overlap_exceeds(const Bitmap& first, const Bitmap& second, double most) {
  double found = 0;
  for (std::size_t word = 0; word < first.word_count(); ++word) {
    const std::uint64_t both = first.words()[word] & second.words()[word];
    if (both != 0 && (found += std::popcount(both)) > most) return true;
  }
  return false;
}

/// Turns `x = a` into `x IN (a, b)` if both stand alone.
bool merge_values(Scoped& into, const Scoped& other) {
  if (into.conditions.size() != 1 || other.conditions.size() != 1) return false;
  const auto lists = [](const Expr& test) {
    return (test->op == rules::Op::Equal || test->op == rules::Op::In) && !test->negated &&
           test->args[0]->op == rules::Op::Field && plainly_tested_field(test);
  };
  const Expr first = into.conditions[0];
  const Expr second = other.conditions[0];
  if (!lists(first) || !lists(second) || !same(first->args[0], second->args[0])) return false;
  std::set<rules::Value> values;
  for (const Expr& test : {first, second}) {
    for (std::size_t i = 1; i < test->args.size(); ++i) values.insert(test->args[i]->value);
  }
  into.conditions[0] = rules::one_of(first->args[0], {values.begin(), values.end()});
  into.rows |= other.rows;
  into.expected += other.expected;
  return true;
}

bool is_telling(const Outcomes& outcomes, const Bitmap& rows) {
  const auto telling = static_cast<double>(count_both(outcomes.telling, rows));
  return telling >= kRowsMissed / 2 &&
         telling >= kShareNear * static_cast<double>(count_both(outcomes.kept, rows));
}

}  // namespace

ScopeFinder::ScopeFinder(const Survey& survey, const Settings& settings)
    : survey_(survey), sample_(survey.sample), settings_(settings) {
  for (const Condition& condition : survey.catalogue.conditions) {
    if (condition.form == Form::Threshold) continue;
    const Bitmap& rows = sample_.meeting(condition.expr);
    if (rows.count() >= kLeastSupport) conditions_.emplace_back(&condition, &rows);
  }
}

bool ScopeFinder::is_narrowed() const {
  return settings_.depth > 1 && conditions_.size() > kMostConditionsToPair;
}

bool ScopeFinder::is_clean(const Bitmap& broken, const Bitmap& rows) const {
  if (overlap_exceeds(broken, rows, settings_.tolerance * static_cast<double>(rows.size()))) return false;
  return !overlap_exceeds(broken, rows, settings_.tolerance * static_cast<double>(rows.count()));
}

std::vector<ScopeFinder::Scope> ScopeFinder::clean_scopes(const std::set<std::size_t>& fields,
                                                          const Outcomes& outcomes) const {
  const Bitmap& broken = outcomes.broken;
  std::vector<Scope> scopes;
  const auto add = [&](std::vector<const Condition*> parts, Bitmap rows) {
    auto width = static_cast<double>(count_both(rows, outcomes.kept));
    if (width < kLeastSupport || !is_telling(outcomes, rows)) return;
    for (const Condition* part : parts) width *= part->form == Form::OneValue ? 1 : 0.95;
    scopes.push_back({std::move(parts), std::move(rows), width});
  };
  std::vector<std::pair<const Condition*, const Bitmap*>> unclean;
  for (const auto& [condition, rows] : conditions_) {
    if (settings_.depth < 1 ||
        std::ranges::any_of(condition->fields, [&](std::size_t field) { return fields.contains(field); }))
      continue;
    if (is_clean(broken, *rows)) {
      add({condition}, *rows);
    } else if (settings_.depth > 1 && !is_narrowed()) {
      unclean.emplace_back(condition, rows);
    }
  }
  const double most = settings_.tolerance * static_cast<double>(broken.size());
  for (std::size_t i = 0; i < unclean.size(); ++i) {
    const Bitmap left_over = broken & *unclean[i].second;
    for (std::size_t j = i + 1; j < unclean.size(); ++j) {
      if (unclean[i].first->dimension == unclean[j].first->dimension ||
          overlap_exceeds(left_over, *unclean[j].second, most))
        continue;
      Bitmap rows = *unclean[i].second & *unclean[j].second;
      if (is_clean(broken, rows)) add({unclean[i].first, unclean[j].first}, std::move(rows));
    }
  }
  std::ranges::stable_sort(scopes, {},
                           [](const Scope& scope) { return std::pair(scope.parts.size(), -scope.width); });
  return scopes;
}

double ScopeFinder::evidence(const Scope& scope, const Bitmap& open, const Bitmap& broken) const {
  const auto both = [](const Bitmap& first, const Bitmap& second) {
    return static_cast<double>(count_both(first, second));
  };
  double least = HUGE_VAL;
  for (std::size_t dropped = 0; dropped < scope.parts.size(); ++dropped) {
    const Bitmap& wider =
        sample_.meeting(scope.parts.size() == 1 ? rules::truth(true) : scope.parts[1 - dropped]->expr);
    if (both(wider, broken) < kLeastSupport) return 0;
    least = std::min(least, surprise(both(wider, open), both(wider, broken), both(scope.rows, open),
                                     both(scope.rows, broken)));
  }
  return least;
}

double ScopeFinder::chance_breaks(const Relation& relation, const Bitmap& rows) const {
  constexpr double kMostTrials = 60'000;
  constexpr double kEnoughBreaks = 200;
  const std::vector<std::size_t> members = rows.indices();
  const Axis& subject = survey_.axes[relation.subject->field];
  const auto breaks_with = [&](std::size_t one, std::size_t another) {
    if (subject.sample.empty())
      return subject.table->value(one, subject.index) != subject.table->value(another, relation.other->field);
    const double other = approximate_at(relation.other, survey_.axes, another);
    if (relation.form == Relation::Form::SameSign) return subject.sample[one] * other < 0;
    const double excess =
        (relation.form == Relation::Form::RateLimit ? std::abs(subject.sample[one]) : subject.sample[one]) -
        other;
    if (!relation.is_identity()) return relation.is_floor ? excess < 0 : excess > 0;
    return std::abs(excess) > relation.margin.to_double() + 0.51 * unit_of(subject).to_double();
  };
  Random random(1);
  const auto size = static_cast<double>(members.size());
  double breaks = 0;
  double trials = 0;
  for (; trials < std::min(kMostTrials, 30 * size) && breaks < kEnoughBreaks; ++trials) {
    const std::size_t one = random.pick(members);
    breaks += breaks_with(one, random.pick(members)) ? 1 : 0;
  }
  return breaks / trials * size;
}

Expr ScopeFinder::excuse_for(const std::set<std::size_t>& fields, const Outcomes& outcomes) const {
  constexpr std::size_t kMostValues = 3;
  const Bitmap all = outcomes.kept | outcomes.broken;
  const auto rows = static_cast<double>(all.count());
  const auto exceptions = static_cast<double>(outcomes.broken.count());
  Expr best;
  double fewest = exceptions / kShareExcused + 1;
  const auto consider = [&](const Expr& condition) {
    const Bitmap& meeting = sample_.meeting(condition);
    const double aside = rows - static_cast<double>(count_both(all, meeting));
    if (aside < fewest && count_both(meeting, outcomes.broken) == 0 &&
        surprise(rows, exceptions, rows - aside) >= surprise_needed(static_cast<double>(conditions_.size())))
      std::tie(best, fewest) = std::pair(condition, aside);
  };
  for (const auto& [condition, meeting] : conditions_) {
    if (std::ranges::none_of(condition->fields, [&](std::size_t field) { return fields.contains(field); }))
      consider(condition->expr);
  }
  for (const Axis& axis : survey_.axes) {
    if (!axis.has_telling_values() || fields.contains(axis.index)) continue;
    std::set<rules::Value> values;
    outcomes.broken.for_each([&](std::size_t row) { values.insert(axis.value(axis.ids[row])); });
    values.erase(rules::Value());
    if (values.size() <= kMostValues && 2 * static_cast<double>(values.size()) <= exceptions)
      consider(rules::one_of(axis.subject(), {values.begin(), values.end()}, true));
  }
  return exceptions > 1 && settings_.depth > 0 ? best : nullptr;
}

std::vector<Scoped> ScopeFinder::find(const Relation& relation, const Outcomes& outcomes,
                                      double claims) const {
  const Bitmap& broken = outcomes.broken;
  const Bitmap all = outcomes.kept | broken;
  const bool is_formula = relation.is_identity() && relation.form != Relation::Form::Copy &&
                          !(relation.form == Relation::Form::Sum && relation.margin == 0);
  const auto expected_in = [&](const Bitmap& rows) {
    const auto size = static_cast<double>(rows.count());
    const double expected = size < kLeastSupport ? 0 : chance_breaks(relation, rows);
    const double needed =
        surprise_needed(claims) + kChancePerPrecedent * static_cast<double>(count_both(rows, broken));
    return expected >= needed && (!is_formula || expected >= kChanceOfBreakingAFormula * size) ? expected : 0;
  };
  const std::set<std::size_t> fields = fields_of(relation.claim);
  const auto exceptions = static_cast<double>(broken.count());
  const bool holds = is_clean(broken, all);
  // A smooth tail crosses any bound a few times. At a real one, traffic is dense on one side only.
  const bool has_cliff = relation.is_identity() ||
                         (exceptions <= kMostExceptions &&
                          static_cast<double>(outcomes.telling.count()) >= kRowsPerException * exceptions);
  if (holds || (has_cliff && exceptions <= exceptions_allowed(static_cast<double>(all.count())))) {
    Scoped overall{relation, {}, outcomes.kept};
    if (const Expr excuse = holds ? nullptr : excuse_for(fields, outcomes)) {
      overall.conditions = {excuse};
      overall.rows &= sample_.meeting(excuse);
      overall.excused = broken.count();
    }
    overall.expected = is_telling(outcomes, all) ? expected_in(overall.excused > 0 ? overall.rows : all) : 0;
    if (overall.expected > 0) return {overall};
    if (holds) return {};
  }
  std::vector<Scoped> found;
  Bitmap open = all;
  for (Scope& scope : clean_scopes(fields, outcomes)) {
    const double scopes =
        std::pow(static_cast<double>(conditions_.size()), static_cast<double>(scope.parts.size()));
    if (evidence(scope, open, broken) < surprise_needed(claims * scopes / 10)) continue;
    Scoped scoped{relation, {}, scope.rows & outcomes.kept, expected_in(scope.rows & open)};
    if (scoped.expected == 0) continue;
    for (const Condition* part : scope.parts) scoped.conditions.push_back(part->expr);
    open -= scope.rows;
    if (std::ranges::none_of(found, [&](Scoped& earlier) { return merge_values(earlier, scoped); }))
      found.push_back(std::move(scoped));
  }
  return found;
}

}  // namespace satbo::audit
