#include "review/subset_solver.hpp"

#include <algorithm>
#include <numeric>

#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::review {

using logic::Answer;
using logic::Outcome;
using rules::Expr;

namespace {

constexpr std::size_t kMostNeighbours = 12;

bool is_met(const Expr& condition, const rules::Row& row) {
  try {
    return holds(condition, row);
  } catch (const InputError&) {
    return false;  // A row made up for another question can overflow the arithmetic of this one.
  }
}

Subset those_flagged(const Subset& places, const std::vector<bool>& flags) {
  Subset flagged;
  std::ranges::copy_if(places, std::back_inserter(flagged), [&](std::size_t place) { return flags[place]; });
  return flagged;
}

}  // namespace

Subset first_places(std::size_t count) {
  Subset places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

Subset without(Subset subset, std::size_t place) {
  std::erase(subset, place);
  return subset;
}

SubsetSolver::SubsetSolver(const rules::Schema& schema, std::vector<Expr> constraints,
                           const audit::Deadline& deadline)
    : schema_(schema),
      facts_(window_facts(schema)),
      constraints_(std::move(constraints)),
      mentioning_(schema.size()),
      deadline_(deadline),
      local_(schema) {
  local_.stop_in(deadline_.seconds_left());
  for (std::size_t place = 0; place < constraints_.size(); ++place) {
    for (const std::size_t field : fields_of(constraints_[place])) mentioning_[field].push_back(place);
  }
}

std::vector<bool> SubsetSolver::flags_of(const Subset& subset) const {
  std::vector<bool> flags(constraints_.size());
  for (const std::size_t place : subset) flags[place] = true;
  return flags;
}

SubsetSolver::Witness SubsetSolver::examine(rules::Row row) const {
  Witness witness{std::move(row)};
  for (std::size_t place = 0; place < constraints_.size(); ++place) {
    if (!is_met(constraints_[place], witness.row)) witness.broken.push_back(place);
  }
  return witness;
}

Answer SubsetSolver::remember(Witness witness) {
  constexpr std::size_t kMostCells = 2'000'000;
  Answer answer{Outcome::Possible, witness.row};
  if (witnesses_.size() * witness.row.size() < kMostCells) witnesses_.push_back(std::move(witness));
  return answer;
}

/// Tries to meet the one condition that `start` doesn't by changing a single field. This walks along a chain
/// of rules a link at a time, where a free solution would have to be carried to the chain's end.
std::optional<Answer> SubsetSolver::nudge(const Expr& goal, const std::vector<bool>& is_active,
                                          const Witness& start, const Expr& unmet) {
  constexpr std::size_t kMostFields = 4;
  const std::set<std::size_t> fields = fields_of(unmet);
  if (fields.size() > kMostFields) return std::nullopt;
  for (const std::size_t field : fields) {
    const Subset neighbours = those_flagged(mentioning_[field], is_active);
    if (neighbours.size() > kMostNeighbours) continue;
    std::vector<Expr> conditions{goal};
    for (const std::size_t place : neighbours) conditions.push_back(constraints_[place]);
    const Expr together = all_of(conditions);
    for_each_node(together, [&](const Expr& node) {
      if (node->op != rules::Op::Field || node->field == field) return;
      const rules::Value& value = start.row[node->field];
      conditions.push_back(rules::is_null(value) ? missing(node) : compare(rules::Op::Equal, node, value));
    });
    const Answer answer = local_.solve(conditions);
    if (answer.outcome == Outcome::Unknown) break;
    if (answer.outcome == Outcome::Impossible) continue;
    Witness changed{start.row};
    changed.row[field] = answer.example[field];
    std::ranges::set_difference(start.broken, mentioning_[field], std::back_inserter(changed.broken));
    std::ranges::copy_if(mentioning_[field], std::back_inserter(changed.broken),
                         [&](std::size_t place) { return !is_met(constraints_[place], changed.row); });
    std::ranges::sort(changed.broken);
    return remember(std::move(changed));
  }
  return std::nullopt;
}

/// Solves for the goal alone, writes the fields involved over `start`, and takes on the constraints that this
/// breaks. Nothing if the change keeps spreading.
std::optional<Answer> SubsetSolver::repair(const Expr& goal, const std::vector<bool>& is_active,
                                           const Witness* start) {
  constexpr int kMostRounds = 4;
  constexpr std::size_t kMostNewInARound = 8;
  std::vector<Expr> conditions{goal};
  std::set<std::size_t> fields = fields_of(goal);
  Subset taken;
  for (int round = 0; round < kMostRounds; ++round) {
    const Answer answer = local_.solve(conditions);
    if (answer.outcome == Outcome::Unknown) break;
    std::ranges::sort(taken);
    if (answer.outcome == Outcome::Impossible) return Answer{.outcome = Outcome::Impossible, .core = taken};
    rules::Row row = start == nullptr ? answer.example : start->row;
    for (const std::size_t field : fields) row[field] = answer.example[field];
    Witness witness = examine(std::move(row));
    Subset broken = those_flagged(witness.broken, is_active);
    if (broken.empty()) return remember(std::move(witness));
    broken.resize(std::min(broken.size(), kMostNewInARound));
    for (const std::size_t place : broken) {
      taken.push_back(place);
      conditions.push_back(constraints_[place]);
      fields.merge(fields_of(constraints_[place]));
    }
  }
  return std::nullopt;
}

std::optional<Answer> SubsetSolver::answer_locally(const Expr& goal, const std::vector<bool>& is_active,
                                                   const Witness* start, const Expr& focus) {
  const auto counts = [&](std::size_t place) { return is_active[place]; };
  std::vector<bool> in_focus(constraints_.size());
  for (const std::size_t field : fields_of(focus)) {
    for (const std::size_t place : mentioning_[field]) in_focus[place] = true;
  }
  const auto near = std::find_if(witnesses_.rbegin(), witnesses_.rend(), [&](const Witness& witness) {
    return std::ranges::count_if(witness.broken, counts) == 1 &&
           in_focus[*std::ranges::find_if(witness.broken, counts)] && is_met(goal, witness.row);
  });
  std::optional<Answer> answer;
  if (near != witnesses_.rend())
    answer = nudge(goal, is_active, *near, constraints_[*std::ranges::find_if(near->broken, counts)]);
  if (!answer && start != nullptr) answer = nudge(goal, is_active, *start, goal);
  if (!answer) answer = repair(goal, is_active, start);
  local_failures_ = answer ? 0 : local_failures_ + 1;
  return answer;
}

Answer SubsetSolver::ask(const Expr& wanted, const Subset& active, const Expr& focus) {
  const Expr goal = is_constant(facts_, true) ? wanted : rules::all_of({wanted, facts_});
  // Where the rules are so entangled that local changes keep failing, they are tried only now and then.
  constexpr std::size_t kRetryEvery = 8;
  if (deadline_.passed()) return {Outcome::Unknown};
  const std::vector<bool> is_active = flags_of(active);
  const Witness* start = nullptr;
  for (const Witness& witness : witnesses_) {
    if (std::ranges::any_of(witness.broken, [&](std::size_t place) { return is_active[place]; })) continue;
    if (is_met(goal, witness.row)) return {Outcome::Possible, witness.row};
    if (start == nullptr) start = &witness;
  }
  const bool local_first = local_failures_ < kRetryEvery / 2 || ++local_skips_ % kRetryEvery == 0;
  std::optional<Answer> local = local_first ? answer_locally(goal, is_active, start, focus) : std::nullopt;
  if (local) return *local;
  Answer answer = answer_whole(goal, active);
  if (answer.outcome != Outcome::Unknown || local_first) return answer;
  return answer_locally(goal, is_active, start, focus).value_or(answer);
}

Answer SubsetSolver::answer_whole(const Expr& goal, const Subset& active) {
  std::vector<Expr> conditions;
  for (const std::size_t place : active) conditions.push_back(constraints_[place]);
  conditions.push_back(goal);
  if (!whole_) whole_.emplace(schema_, std::chrono::milliseconds(500)).stop_in(deadline_.seconds_left());
  Answer answer = whole_->solve_keeping(conditions);
  if (answer.outcome == Outcome::Unknown && !deadline_.passed()) {
    // What the solver has kept from earlier questions can slow it a hundredfold.
    whole_.reset();
    logic::Solver fresh(schema_, std::chrono::seconds(10));
    fresh.stop_in(deadline_.seconds_left());
    answer = fresh.solve_keeping(conditions);
  }
  if (answer.outcome == Outcome::Possible) return remember(examine(std::move(answer.example)));
  std::erase(answer.core, active.size());
  for (std::size_t& place : answer.core) place = active[place];
  return answer;
}

SubsetSolver::Cause SubsetSolver::shrink(const Expr& goal, Subset suspects, const Subset& given) {
  const auto with_given = [&](const Subset& subset) {
    Subset both;
    std::ranges::set_union(subset, given, std::back_inserter(both));
    return both;
  };
  if (suspects.empty() || deadline_.passed()) return {suspects, suspects.empty()};
  // A witness of the goal that breaks one member alone shows that the member is needed.
  std::vector<bool> settled(constraints_.size());
  const std::vector<bool> is_active = flags_of(with_given(suspects));
  for (const Witness& witness : witnesses_) {
    const Subset broken = those_flagged(witness.broken, is_active);
    if (broken.size() == 1 && is_met(goal, witness.row)) settled[broken[0]] = true;
  }
  Cause cause{suspects};
  while (!suspects.empty()) {
    if (deadline_.passed()) return {cause.members, false};
    const std::size_t suspect = suspects.back();
    suspects.pop_back();
    if (settled[suspect] || !std::ranges::binary_search(cause.members, suspect)) continue;
    settled[suspect] = true;
    const Subset others = without(cause.members, suspect);
    const Answer answer = ask(goal, with_given(others), constraints_[suspect]);
    if (answer.outcome == Outcome::Impossible) cause.members = those_flagged(others, flags_of(answer.core));
    if (answer.outcome == Outcome::Unknown) cause.minimal = false;
    if (answer.outcome != Outcome::Possible) continue;
    // Its neighbours go next, as one nudge may turn its witness into theirs.
    for (const std::size_t field : fields_of(constraints_[suspect])) {
      if (mentioning_[field].size() <= kMostNeighbours)
        std::ranges::copy(mentioning_[field], std::back_inserter(suspects));
    }
  }
  return cause;
}

}  // namespace satbo::review
