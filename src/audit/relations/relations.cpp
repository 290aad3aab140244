#include "audit/relations/relations.hpp"

#include <algorithm>
#include <cmath>

#include "audit/relations/equations.hpp"
#include "audit/relations/relation.hpp"
#include "base/random.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {

using log::Bitmap;
using rules::Expr;
using rules::Op;

namespace {

/// Beyond this many pairs of fields, those furthest apart are compared overall only.
constexpr std::size_t kMostPairsUnderConditions = 600;

bool are_ordered_alike(const Axis& first, const Axis& second) {
  if (first.has_bounds() && second.has_bounds()) return true;
  return first.role == Role::Time && second.role == Role::Time &&
         is_time(first.field.type) == is_time(second.field.type);
}

bool share_categories(const Axis& first, const Axis& second) {
  if (first.role != Role::Category || second.role != Role::Category || first.field.type != second.field.type)
    return false;
  std::vector<rules::Value> common;
  std::ranges::set_intersection(first.dimension.points, second.dimension.points, std::back_inserter(common));
  return common.size() > 2;
}

/// A quick look at whether `first <= second` could hold overall.
bool is_mostly_below(const Axis& first, const Axis& second, double tolerance) {
  const std::size_t rows = std::min<std::size_t>(first.sample.size(), 300);
  double misses = 0;
  for (std::size_t row = 0; row < rows && misses <= 2 + 600 * tolerance; ++row)
    misses += first.sample[row] > second.sample[row] ? 1 : 0;
  return !first.sample.empty() && misses <= 2 + 600 * tolerance;
}

class RelationFinder {
 public:
  RelationFinder(const Survey& survey, const std::vector<std::size_t>& fields, const Settings& settings)
      : survey_(survey),
        table_(*survey.sample.table()),
        fields_(fields),
        settings_(settings),
        scopes_(survey, settings) {}

  std::vector<Hole> run(const Deadline& deadline) {
    find_equations(deadline);
    find_comparisons(deadline);
    std::vector<Hole> holes;
    const double scale = survey_.sample_scale();
    for (const Relation& relation : found_) {
      const double rows = scale * static_cast<double>(relation.rows.count());
      for (const std::size_t field : fields_of(relation.claim)) {
        if (!is_tampered(field)) continue;
        holes.push_back({field,
                         relation.conditions,
                         {.shape = Region::Shape::Relation, .broken = negate(relation.claim)},
                         static_cast<Count>(rows),
                         scale * relation.expected,
                         rows});
      }
    }
    return holes;
  }

 private:
  bool is_tampered(std::size_t field) const { return std::ranges::binary_search(fields_, field); }

  /// What holds of a field that is worked out from others is an echo of what holds of those.
  bool is_derived(std::size_t field) const {
    return std::ranges::any_of(found_, [&](const Relation& relation) {
      return relation.conditions.empty() && relation.claim->args[1]->op != Op::Field &&
             relation.claim->args[0]->field == field && is_tampered(field);
    });
  }

  /// Pairs the left side of one row with the right side of another.
  double chance_breaks(const Expr& claim, const Bitmap& rows) const {
    constexpr int kTrials = 3000;
    const std::vector<std::size_t> members = rows.indices();
    const std::set<std::size_t> fields = fields_of(claim);
    const std::size_t subject = claim->args[0]->field;
    const Expr broken = negate(claim);
    Random random(1);
    rules::Row row(survey_.axes.size());
    double breaks = 0;
    double trials = 0;
    const bool two_columns = fields.size() == 2 && !survey_.axes[subject].sample.empty();
    for (; trials < (two_columns ? 20 : 1) * kTrials && breaks < 200; ++trials) {
      const std::size_t one = random.pick(members);
      const std::size_t other = random.pick(members);
      if (two_columns) {
        const double left = survey_.axes[subject].sample[one];
        const double right = survey_.axes[claim->args[1]->field].sample[other];
        breaks += left > right || (claim->op == Op::Equal && left < right) ? 1 : 0;
        continue;
      }
      for (const std::size_t field : fields) row[field] = table_.value(field == subject ? one : other, field);
      breaks += holds(broken, row) ? 1 : 0;
    }
    return breaks / trials * static_cast<double>(members.size());
  }

  /// A relation that shares two fields with one already found is its echo, on the rows that they share.
  Bitmap explained_for(const Expr& claim) const {
    const std::set<std::size_t> fields = fields_of(claim);
    Bitmap rows(table_.size());
    for (const Relation& relation : found_) {
      const auto shared =
          std::ranges::count_if(fields, [&](std::size_t field) { return mentions(relation.claim, field); });
      if (shared < 2 || relation.claim->op != Op::Equal) continue;
      // Part of a longer sum holds wherever the other terms are zero.
      const bool is_part =
          fields.size() > 2 && shared == std::ssize(fields) && fields_of(relation.claim) != fields;
      rows |= is_part ? Bitmap(table_.size(), true) : relation.rows;
    }
    return rows;
  }

  void try_claim(const Expr& claim, double claims) {
    const auto chance = [&](const Bitmap& rows) { return chance_breaks(claim, rows); };
    for (Relation& relation : scopes_.find(claim, claims, explained_for(claim), chance))
      found_.push_back(std::move(relation));
  }

  void find_equations(const Deadline& deadline) {
    const bool any_amount =
        std::ranges::any_of(fields_, [&](std::size_t field) { return survey_.axes[field].has_bounds(); });
    if (!any_amount) return;
    std::vector<std::tuple<Count, std::ptrdiff_t, std::size_t, Expr>> guesses;
    for (const Expr& guess : guess_equations(survey_, settings_, deadline)) {
      try {
        const std::vector<Count> counts = table_.count({negate(guess), guess});
        guesses.emplace_back(counts[0], -static_cast<std::ptrdiff_t>(counts[1]), guess->size, guess);
      } catch (const InputError&) {
        // A product of our own that overflows is no fault of the user's.
      }
    }
    std::ranges::stable_sort(guesses, {}, [](const auto& guess) {
      return std::tie(std::get<0>(guess), std::get<1>(guess), std::get<2>(guess));
    });
    for (const auto& guess : guesses) {
      if (!deadline.passed()) try_claim(std::get<3>(guess), static_cast<double>(guesses.size()));
    }
  }

  void find_comparisons(const Deadline& deadline) {
    const std::vector<Axis>& axes = survey_.axes;
    std::vector<std::pair<const Axis*, const Axis*>> pairs;
    for (std::size_t distance = 1; distance < axes.size(); ++distance) {
      for (std::size_t i = 0; i + distance < axes.size(); ++i) {
        const Axis& first = axes[i];
        const Axis& second = axes[i + distance];
        if (are_ordered_alike(first, second) || share_categories(first, second))
          pairs.emplace_back(&first, &second);
      }
    }
    for (std::size_t i = 0; i < pairs.size() && !deadline.passed(); ++i) {
      const auto [first, second] = pairs[i];
      if (!is_tampered(first->index) && !is_tampered(second->index)) continue;
      if (is_derived(first->index) || is_derived(second->index)) continue;
      const bool near = i < kMostPairsUnderConditions;
      const bool below = near || is_mostly_below(*first, *second, settings_.tolerance);
      const bool above = near || is_mostly_below(*second, *first, settings_.tolerance);
      const auto claims = static_cast<double>(3 * pairs.size());
      if (below && above) try_claim(compare(Op::Equal, second->subject(), first->subject()), claims);
      if (!are_ordered_alike(*first, *second)) continue;
      if (below) try_claim(compare(Op::LessEqual, first->subject(), second->subject()), claims);
      if (above) try_claim(compare(Op::LessEqual, second->subject(), first->subject()), claims);
    }
  }

  const Survey& survey_;
  log::Table& table_;
  const std::vector<std::size_t>& fields_;
  const Settings& settings_;
  ScopeFinder scopes_;
  std::vector<Relation> found_;
};

}  // namespace

std::vector<Hole> find_relations(const Survey& survey, const std::vector<std::size_t>& fields,
                                 const Settings& settings, const Deadline& deadline) {
  return RelationFinder(survey, fields, settings).run(deadline);
}

}  // namespace satbo::audit
