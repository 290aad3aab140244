#include "review/diff.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_set>

#include "log/table.hpp"
#include "review/subset_solver.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/window.hpp"

namespace satbo::review {

using logic::Outcome;
using rules::Expr;

namespace {

constexpr std::size_t kRowsShown = 5;

std::vector<Expr> conditions_of(const std::vector<Demand>& demands) {
  std::vector<Expr> conditions;
  std::ranges::transform(demands, std::back_inserter(conditions), &Demand::passes);
  return conditions;
}

/// The transactions that pass all that one version demands, and fail something that the other does.
class Comparison {
 public:
  /// `allows` are those that only the accepting version has.
  Comparison(const std::vector<Demand>& accepting, std::vector<Demand> rejecting,
             std::vector<rules::Rule> allows = {})
      : accepting_(conditions_of(accepting)), added_(std::move(rejecting)), allows_(std::move(allows)) {
    const std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual> shared(accepting_.begin(),
                                                                             accepting_.end());
    std::erase_if(added_, [&](const Demand& demand) { return shared.contains(demand.passes); });
  }

  Expr condition() const {
    return rules::all_of({all_of(accepting_), negate(all_of(conditions_of(added_)))});
  }

  Direction decide(const rules::Schema& schema, const audit::Deadline& deadline) const {
    Direction direction{Outcome::Impossible};
    if (added_.empty()) return direction;
    SubsetSolver solver(schema, accepting_, deadline);
    const Subset all = first_places(accepting_.size());
    solver.ask(rules::truth(true), all);  // Later questions start from its answer.
    for (const Demand& demand : added_) {
      const logic::Answer answer = solver.ask(negate(demand.passes), all);
      if (answer.outcome == Outcome::Unknown) direction.undecided.push_back(demand.name);
      if (answer.outcome != Outcome::Possible) continue;
      direction.because.push_back(demand.name);
      if (direction.example) continue;
      const logic::Answer fuller = solver.ask(with_values(negate(demand.passes), schema), all);
      direction.example = replayed(fuller.outcome == Outcome::Possible ? fuller.example : answer.example);
    }
    for (const rules::Rule& allow : allows_) {
      const Expr goal = rules::all_of({allow.body, negate(all_of(conditions_of(added_)))});
      if (direction.example && solver.ask(goal, all).outcome == Outcome::Possible)
        direction.allowed_by.push_back(allow.name);
    }
    if (!direction.undecided.empty()) direction.outcome = Outcome::Unknown;
    if (direction.example) direction.outcome = Outcome::Possible;
    return direction;
  }

  /// Keeps a row of the log as an example, while there is room.
  void add_row(const log::Table& table, std::size_t index, bool numbered, Direction& direction) const {
    if (direction.row_examples.size() == kRowsShown) return;
    Difference difference = replayed(table.row(index));
    if (numbered) difference.row_number = table.row_number(index);
    direction.row_examples.push_back(std::move(difference));
    direction.outcome = Outcome::Possible;
  }

 private:
  /// An example reads best if it doesn't slip through on missing values.
  Expr with_values(const Expr& goal, const rules::Schema& schema) const {
    std::vector<Expr> parts{goal};
    for (const std::size_t field : fields_of(rules::all_of({goal, all_of(accepting_)})))
      parts.push_back(present(field_ref(schema, field)));
    return all_of(parts);
  }

  Difference replayed(rules::Row row) const {
    Difference difference{std::move(row)};
    std::ranges::copy_if(added_, std::back_inserter(difference.rejected_by),
                         [&](const Demand& demand) { return !holds(demand.passes, difference.row); });
    if (difference.rejected_by.empty() || !holds(all_of(accepting_), difference.row))
      throw std::logic_error("an example of a difference failed its replay");
    return difference;
  }

  std::vector<Expr> accepting_;
  std::vector<Demand> added_;
  std::vector<rules::Rule> allows_;
};

/// A comparison, and where its answer goes.
struct Question {
  Comparison comparison;
  Direction* direction;
};

/// Returns the log's rows.
log::Count count_in_place(log::Log& log, const std::vector<Question>& questions) {
  // A database returns only about as many rows as are asked for.
  constexpr std::size_t kRowsFetched = 200;
  std::vector<Expr> conditions{rules::truth(true)};
  for (const Question& question : questions) conditions.push_back(question.comparison.condition());
  const std::vector<log::Count> counts = log.count(conditions);
  for (std::size_t place = 1; place < counts.size(); ++place) {
    const auto& [comparison, direction] = questions[place - 1];
    direction->rows = counts[place];
    if (counts[place] == 0) continue;
    direction->outcome = Outcome::Possible;
    const std::shared_ptr<log::Table> rows = log.sample(conditions[place], counts[place], kRowsFetched);
    for (std::size_t i = 0; i < rows->size(); ++i)
      comparison.add_row(*rows, i, log.has_row_numbers(), *direction);
  }
  return counts[0];
}

/// For a column of timestamps that one version reads as dates, which only the plain evaluator can do.
log::Count count_row_by_row(log::Log& log, const std::vector<Question>& questions) {
  log::Count rows = 0;
  log.scan([&](const log::Table& block) {
    rows += block.size();
    for (const auto& [comparison, direction] : questions) {
      const Expr condition = comparison.condition();
      for (std::size_t i = 0; i < block.size(); ++i) {
        if (!holds(condition, block.row(i))) continue;
        ++direction->rows;
        comparison.add_row(block, i, log.has_row_numbers(), *direction);
      }
    }
  });
  return rows;
}

std::vector<rules::Rule> allows_only_in(const rules::RuleSet& version, const rules::RuleSet& other) {
  std::vector<rules::Rule> allows = version.allows;
  std::erase_if(allows, [&](const rules::Rule& allow) {
    return std::ranges::any_of(other.allows,
                               [&](const rules::Rule& twin) { return same(allow.body, twin.body); });
  });
  return allows;
}

/// What the watches of `reporting` fire on, of all that meets `accepted` and that those of `silent` don't.
Comparison compare_watches(std::vector<Demand> accepted, const rules::RuleSet& silent,
                           const rules::RuleSet& reporting) {
  std::ranges::copy(silences_of(silent), std::back_inserter(accepted));
  return {accepted, silences_of(reporting)};
}

}  // namespace

std::string_view Diff::verdict() const {
  if (blocked.outcome == Outcome::Unknown || let_through.outcome == Outcome::Unknown) return "unknown";
  if (blocked.outcome == Outcome::Possible)
    return let_through.outcome == Outcome::Possible ? "incomparable" : "stricter";
  return let_through.outcome == Outcome::Possible ? "looser" : "equivalent";
}

Diff diff(const Versions& versions, log::Log* log, double time_limit_seconds) {
  Diff result{.schema = widest_schema(versions), .caveat = versions.clash};
  if (!versions.clash.empty()) return result;
  result.has_watches = !versions.before.watches.empty() || !versions.after.watches.empty();
  const std::vector<Demand> before = demands_of(versions.before, result.schema);
  const std::vector<Demand> after = demands_of(versions.after, result.schema);
  std::vector<Question> questions{
      {{after, before, allows_only_in(versions.after, versions.before)}, &result.let_through},
      {{before, after, allows_only_in(versions.before, versions.after)}, &result.blocked}};
  if (result.has_watches) {
    std::vector<Demand> both = before;
    both.insert(both.end(), after.begin(), after.end());
    questions.push_back({compare_watches(both, versions.before, versions.after), &result.watched});
    questions.push_back({compare_watches(both, versions.after, versions.before), &result.unwatched});
  }
  const audit::Deadline deadline(time_limit_seconds);
  for (const auto& [comparison, direction] : questions)
    *direction = comparison.decide(result.schema, deadline);
  const bool out_of_time = deadline.passed();
  if (log != nullptr) {
    const bool same_types = std::ranges::equal(versions.before.schema, versions.after.schema, {},
                                               &rules::Field::type, &rules::Field::type);
    result.rows = (same_types ? count_in_place : count_row_by_row)(*log, questions);
  }
  const auto unseen = [](const Direction& direction) {
    return direction.example && direction.row_examples.empty();
  };
  if (result.verdict() == "unknown") {
    result.caveat = out_of_time
                        ? "The time limit ended the comparison."
                        : "The solver could not decide; products of fields and text patterns can cause that.";
  } else if (has_windows(result.schema) && (unseen(result.blocked) || unseen(result.let_through))) {
    result.caveat = "A made-up example assumes a history that gives its windows those values.";
  }
  return result;
}

}  // namespace satbo::review
