#include "audit/relations/relation.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/surprise.hpp"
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
bool merge_values(Relation& into, const Relation& other) {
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

}  // namespace

ScopeFinder::ScopeFinder(const Survey& survey, const Settings& settings)
    : sample_(survey.sample), settings_(settings) {
  for (const Condition& condition : survey.catalogue.conditions) {
    if (condition.form == Form::Threshold) continue;
    const Bitmap& rows = sample_.meeting(condition.expr);
    if (rows.count() >= kLeastSupport) conditions_.emplace_back(&condition, &rows);
  }
}

bool ScopeFinder::is_clean(const Bitmap& broken, const Bitmap& rows) const {
  if (overlap_exceeds(broken, rows, settings_.tolerance * static_cast<double>(rows.size()))) return false;
  return !overlap_exceeds(broken, rows, settings_.tolerance * static_cast<double>(rows.count()));
}

std::vector<ScopeFinder::Scope> ScopeFinder::clean_scopes(const std::set<std::size_t>& fields,
                                                          const Bitmap& kept, const Bitmap& broken) const {
  std::vector<Scope> scopes;
  const auto add = [&](std::vector<const Condition*> parts, Bitmap rows) {
    auto width = static_cast<double>(count_both(rows, kept));
    if (width < kLeastSupport) return;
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
    } else if (settings_.depth > 1 && conditions_.size() <= kMostConditionsToPair) {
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

std::vector<Relation> ScopeFinder::find(const Expr& claim, double claims, Bitmap explained,
                                        const ChanceBreaks& chance) const {
  const std::vector<Bitmap> verdicts = sample_.table()->matches_each({claim, negate(claim)});
  const Bitmap& kept = verdicts[0];
  const Bitmap& broken = verdicts[1];
  const auto expected_in = [&](const Bitmap& rows) {
    const Bitmap fresh = (rows & (kept | broken)) - explained;
    const double expected = fresh.count() < kLeastSupport ? 0 : chance(fresh);
    return expected >= surprise_needed(claims) +
                           kChancePerPrecedent * static_cast<double>(count_both(rows, broken))
               ? expected
               : 0;
  };
  if (is_clean(broken, kept | broken)) {
    const Bitmap all = kept | broken;
    const double expected = expected_in(all);
    return expected > 0 ? std::vector<Relation>{{claim, {}, all, expected}} : std::vector<Relation>();
  }
  std::vector<Relation> found;
  for (Scope& scope : clean_scopes(fields_of(claim), kept, broken)) {
    const double scopes =
        std::pow(static_cast<double>(conditions_.size()), static_cast<double>(scope.parts.size()));
    if (evidence(scope, (kept | broken) - explained, broken) < surprise_needed(claims * scopes / 10))
      continue;
    Relation relation{claim, {}, scope.rows & (kept | broken), expected_in(scope.rows)};
    if (relation.expected == 0) continue;
    for (const Condition* part : scope.parts) relation.conditions.push_back(part->expr);
    explained |= scope.rows;
    if (std::ranges::none_of(found, [&](Relation& earlier) { return merge_values(earlier, relation); }))
      found.push_back(std::move(relation));
  }
  return found;
}

}  // namespace satbo::audit
