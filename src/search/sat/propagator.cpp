#include "search/sat/propagator.hpp"

#include <algorithm>

namespace satbo::search {

Propagator::Propagator(const Formula& formula)
    : watches_(2 * static_cast<std::size_t>(formula.variables)), true_(watches_.size(), 0) {
  for (const std::vector<int>& clause : formula.clauses) {
    if (clause.size() < 2) continue;
    const auto number = static_cast<std::uint32_t>(clause_count());
    watches_[slot_of(clause[0])].push_back({number, clause[1]});
    watches_[slot_of(clause[1])].push_back({number, clause[0]});
    literals_.insert(literals_.end(), clause.begin(), clause.end());
    starts_.push_back(literals_.size());
  }
  contradictory_ = std::ranges::any_of(formula.clauses, [&](const std::vector<int>& clause) {
    if (clause.size() != 1) return clause.empty();
    return !is_true(clause[0]) && (is_true(-clause[0]) || !assume(clause[0]));
  });
}

void Propagator::set(int literal) {
  true_[slot_of(literal)] = 1;
  trail_.push_back(literal);
}

bool Propagator::assume(int literal) {
  std::size_t next = trail_.size();
  set(literal);
  for (; next < trail_.size(); ++next) {
    if (!visit_watches(-trail_[next])) return false;
  }
  return true;
}

bool Propagator::visit_watches(int falsified) {
  std::vector<Watch>& watches = watches_[slot_of(falsified)];
  for (std::size_t at = 0; at < watches.size();) {
    Watch& watch = watches[at++];
    if (is_true(watch.blocker)) continue;
    int* const first = literals_.data() + starts_[watch.clause];
    int* const end = literals_.data() + starts_[watch.clause + 1];
    if (first[0] == falsified) std::swap(first[0], first[1]);
    watch.blocker = first[0];
    if (is_true(first[0])) continue;
    int* const other = std::find_if(first + 2, end, [&](int literal) { return !is_true(-literal); });
    if (other != end) {
      std::swap(first[1], *other);
      watches_[slot_of(first[1])].push_back(watch);
      watches[--at] = watches.back();
      watches.pop_back();
    } else if (is_true(-first[0])) {
      return false;
    } else {
      set(first[0]);
    }
  }
  return true;
}

void Propagator::undo_to(std::size_t size) {
  for (; trail_.size() > size; trail_.pop_back()) true_[slot_of(trail_.back())] = 0;
}

std::size_t Propagator::first_open_clause(std::size_t from) const {
  const auto satisfied = [&](std::size_t clause) {
    return std::any_of(literals_.data() + starts_[clause], literals_.data() + starts_[clause + 1],
                       [&](int literal) { return is_true(literal); });
  };
  while (from < clause_count() && satisfied(from)) ++from;
  return from;
}

}  // namespace satbo::search
