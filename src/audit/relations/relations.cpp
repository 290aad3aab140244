#include "audit/relations/relations.hpp"

#include <algorithm>
#include <map>

#include "audit/relations/echo.hpp"
#include "audit/relations/guess.hpp"
#include "audit/relations/pairs.hpp"
#include "audit/thresholds.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {
namespace {

constexpr std::size_t kMostPairsOfFields = 2500;
/// Conditions to guess under, times the columns to guess among.
constexpr std::size_t kMostGuessWork = 1500;
constexpr std::size_t kMostGuesses = 300;
/// Up to here, every guesser tries every choice of columns.
constexpr std::size_t kWidestInFull = 10;

class RelationFinder {
 public:
  RelationFinder(const Survey& survey, const std::vector<std::size_t>& fields, const Settings& settings,
                 const Deadline& deadline)
      : survey_(survey),
        fields_(fields),
        settings_(settings),
        deadline_(deadline),
        threads_(log::thread_count(settings.threads)),
        scopes_(survey, settings) {
    for (const Axis& axis : survey.axes) {
      if (axis.has_bounds() &&
          std::ranges::any_of(axis.sample, [](double value) { return std::abs(value) > 0; }))
        columns_.push_back(&axis);
    }
  }

  RelationSearch run() {
    if (survey_.sample.size() < kLeastSupport) return {};
    const bool can_guess = columns_.size() > 1 && std::ranges::any_of(columns_, [&](const Axis* axis) {
                             return is_tampered(axis->index);
                           });
    const std::vector<rules::Expr> overall{rules::truth(true)};
    const std::vector<Scoped> paired = relate_pairs();
    const auto keep_copies = [&](bool are_overall) {
      for (const Scoped& scoped : paired) {
        if (scoped.relation.is_identity() && scoped.holds_overall() == are_overall) keep(scoped);
      }
    };
    keep_copies(true);
    if (can_guess) try_guesses(overall, {guess_sums, guess_formulas});
    keep_copies(false);
    if (can_guess) {
      const std::vector<rules::Expr> conditions = conditions_to_guess_under();
      try_guesses(conditions, {guess_sums, guess_formulas});
      try_guesses(overall, {guess_rate_limits});
      try_guesses(conditions, {guess_rate_limits});
      result_.narrowed = result_.narrowed || columns_.size() > kWidestInFull;
    }
    for (const Scoped& scoped : paired) {
      if (!scoped.relation.is_identity() && !is_said_of_a_part(scoped, paired)) keep(scoped);
    }
    for (const Scoped& scoped : found_) add_holes(scoped);
    return std::move(result_);
  }

 private:
  bool is_tampered(std::size_t field) const { return std::ranges::binary_search(fields_, field); }

  void add_holes(const Scoped& scoped) {
    const double rows = survey_.sample.weight(scoped.rows);
    const double scale = rows / std::max(1.0, static_cast<double>(scoped.rows.count()));
    for (const std::size_t field : fields_of(scoped.relation.claim)) {
      if (!is_tampered(field)) continue;
      result_.holes.push_back({field,
                               scoped.conditions,
                               {.shape = Region::Shape::Relation, .relation = scoped.relation},
                               static_cast<Count>(rows),
                               scale * scoped.expected,
                               rows,
                               scoped.excused});
    }
  }

  void keep(const Scoped& scoped) {
    // A shared sign matters on just those rows that a copy under a condition leaves out.
    const auto is_overall_echo = [&](const Scoped& other) {
      return other.conditions.empty() &&
             is_echo(scoped.relation, scoped.rows.indices(), {other}, survey_.axes);
    };
    const bool echoes = scoped.relation.form == Relation::Form::SameSign
                            ? std::ranges::any_of(found_, is_overall_echo)
                            : is_echo(scoped.relation, scoped.rows.indices(), found_, survey_.axes);
    if (!echoes) found_.push_back(scoped);
  }

  /// `total <= limit` beside `amount <= limit`, where the amount is part of the total.
  bool is_said_of_a_part(const Scoped& order, const std::vector<Scoped>& all) const {
    const Relation& own = order.relation;
    return own.form == Relation::Form::Order && std::ranges::any_of(found_, [&](const Scoped& formula) {
             const bool is_left = same(formula.relation.subject, own.subject);
             if (!formula.holds_overall() || !formula.relation.is_identity() ||
                 (!is_left && !same(formula.relation.subject, own.other)))
               return false;
             return std::ranges::any_of(all, [&](const Scoped& other) {
               const Relation& twin = other.relation;
               return twin.form == own.form && other.rows == order.rows &&
                      same(is_left ? twin.other : twin.subject, is_left ? own.other : own.subject) &&
                      mentions(formula.relation.other, (is_left ? twin.subject : twin.other)->field);
             });
           });
  }

  /// Those that the rules branch on first, then those of fields with few values.
  std::vector<rules::Expr> conditions_to_guess_under() {
    std::vector<std::tuple<bool, std::size_t, const Condition*>> ranked;
    for (const Condition& condition : survey_.catalogue.conditions) {
      const bool is_plain =
          condition.form == Condition::Form::OneValue || condition.form == Condition::Form::Stated;
      if (settings_.depth == 0 || !is_plain ||
          survey_.sample.meeting(condition.expr).count() < 2 * kLeastSupport)
        continue;
      const Axis& axis = survey_.axes[*condition.fields.begin()];
      ranked.emplace_back(axis.role != Role::Category,
                          axis.mentions.triggers_a_rule ? 0 : condition.codes.size(), &condition);
    }
    std::ranges::sort(ranked);
    const std::size_t most = kMostGuessWork / columns_.size();
    result_.narrowed = result_.narrowed || ranked.size() > most;
    std::vector<rules::Expr> conditions;
    for (std::size_t i = 0; i < std::min(most, ranked.size()); ++i)
      conditions.push_back(std::get<2>(ranked[i])->expr);
    return conditions;
  }

  std::vector<Relation> guess_under(const std::vector<rules::Expr>& conditions,
                                    const std::vector<void (*)(Ground&)>& guessers) {
    std::vector<Relation> guesses;
    log::run_in_order(threads_, conditions.size() * guessers.size(), [&](std::size_t job) -> log::Commit {
      if (deadline_.passed()) return {};
      const rules::Expr& condition = conditions[job / guessers.size()];
      Ground ground{survey_, columns_, survey_.sample.meeting(condition).indices(),
                    is_constant(condition, true), settings_.tolerance};
      ground.is_echo = [&](const Relation& guess) {
        return is_echo(guess, ground.rows, found_, survey_.axes);
      };
      guessers[job % guessers.size()](ground);
      return [&, own = std::move(ground.guesses)] {
        for (const Relation& guess : own) {
          if (std::ranges::any_of(guesses,
                                  [&](const Relation& other) { return same(other.claim, guess.claim); }))
            continue;
          result_.narrowed = result_.narrowed || guesses.size() == kMostGuesses;
          if (guesses.size() < kMostGuesses) guesses.push_back(guess);
        }
      };
    });
    return guesses;
  }

  void try_guesses(const std::vector<rules::Expr>& conditions,
                   const std::vector<void (*)(Ground&)>& guessers) {
    const std::vector<Relation> guesses = guess_under(conditions, guessers);
    // Of those that say the same, the truest, tightest and shortest is kept, with the later column as its
    // subject.
    using Merit =
        std::tuple<bool, Count, std::ptrdiff_t, bool, bool, rules::Number, std::size_t, std::ptrdiff_t>;
    std::multimap<Merit, std::vector<Scoped>> ranked;
    log::run_in_order(threads_, guesses.size(), [&](std::size_t i) -> log::Commit {
      const Relation& guess = guesses[i];
      std::vector<log::Bitmap> verdicts;
      try {
        if (deadline_.passed()) return {};
        verdicts = survey_.sample.table()->matches_each({guess.claim, negate(guess.claim)});
      } catch (const InputError&) {
        return {};  // A product of our own that overflows is no fault of the user's.
      }
      const Axis& subject = survey_.axes[guess.subject->field];
      const bool is_rounded = guess.margin > 0 || guess.other->op == rules::Op::Round;
      const Merit merit{guess.form == Relation::Form::SumWithFee,
                        verdicts[1].count(),
                        -static_cast<std::ptrdiff_t>(verdicts[0].count()),
                        is_rounded && subject.unit == Unit::Count,
                        is_rounded,
                        guess.margin / unit_of(subject),
                        guess.other->size + (guess.other->op == rules::Op::Divide ? 1 : 0),
                        -static_cast<std::ptrdiff_t>(guess.subject->field)};
      return [&, merit,
              found = scopes_.find(guess, {verdicts[0], verdicts[1], verdicts[0]},
                                   static_cast<double>(guesses.size()))] { ranked.emplace(merit, found); };
    });
    for (const auto& [merit, found] : ranked) {
      for (const Scoped& scoped : found) {
        const auto fixes_subject = [&](const Scoped& other) {
          return other.holds_overall() && other.relation.is_identity() &&
                 other.relation.form != Relation::Form::SumWithFee &&
                 mentions(scoped.relation.claim, other.relation.subject->field) &&
                 (same(other.relation.subject, scoped.relation.subject) ||
                  std::ranges::includes(fields_of(other.relation.claim), fields_of(scoped.relation.claim)));
        };
        const bool adds_little = scoped.relation.form == Relation::Form::SumWithFee ||
                                 (!scoped.holds_overall() && scoped.relation.is_identity());
        if (!adds_little || std::ranges::none_of(found_, fixes_subject)) keep(scoped);
      }
    }
  }

  /// Neighbouring columns first.
  std::vector<Scoped> relate_pairs() {
    const std::vector<Axis>& axes = survey_.axes;
    std::vector<std::pair<const Axis*, const Axis*>> pairs;
    for (std::size_t distance = 1; distance < axes.size() && pairs.size() <= kMostPairsOfFields; ++distance) {
      for (std::size_t i = 0; i + distance < axes.size(); ++i) {
        if ((is_tampered(i) || is_tampered(i + distance)) && are_comparable(axes[i], axes[i + distance]))
          pairs.emplace_back(&axes[i], &axes[i + distance]);
      }
    }
    result_.narrowed =
        result_.narrowed || pairs.size() > kMostPairsOfFields || (!pairs.empty() && scopes_.is_narrowed());
    pairs.resize(std::min(pairs.size(), kMostPairsOfFields));
    std::vector<Scoped> all;
    log::run_in_order(threads_, pairs.size(), [&](std::size_t i) -> log::Commit {
      if (deadline_.passed()) return {};
      return [&, found = relate_pair(*pairs[i].first, *pairs[i].second, scopes_,
                                     static_cast<double>(3 * pairs.size()))] {
        all.insert(all.end(), found.begin(), found.end());
      };
    });
    return all;
  }

  const Survey& survey_;
  const std::vector<std::size_t>& fields_;
  const Settings& settings_;
  const Deadline& deadline_;
  std::size_t threads_;
  ScopeFinder scopes_;
  Columns columns_;
  std::vector<Scoped> found_;
  RelationSearch result_;
};

}  // namespace

RelationSearch find_relations(const Survey& survey, const std::vector<std::size_t>& fields,
                              const Settings& settings, const Deadline& deadline) {
  return RelationFinder(survey, fields, settings, deadline).run();
}

}  // namespace satbo::audit
