// Preferences become forced phases. Those switch off phase saving, which hard formulas need, so they are
// dropped after a while: a solution far from the preferences is better than none. Each solution is blocked by
// a clause, so "unsatisfiable" means that all have been found.
#include "search/sat/cdcl.hpp"

#include <cadical.hpp>

namespace satbo::search {
namespace {

constexpr int kSolverSatisfied = 10;
constexpr int kSolverRefuted = 20;
constexpr int kConflictsWithPreferences = 1000;

}  // namespace

Cdcl::Cdcl(const Formula& formula, Random& random, int max_conflicts)
    : variables_(formula.variables),
      max_conflicts_(max_conflicts),
      random_(random),
      solver_(std::make_unique<CaDiCaL::Solver>()) {
  solver_->set("quiet", 1);
  solver_->set("lucky", 0);  // It would try all-false and all-true before the preferences.
  solver_->reserve(variables_);
  for (const std::vector<int>& clause : formula.clauses) {
    for (const int literal : clause) solver_->add(literal);
    solver_->add(0);
  }
  // An eliminated variable would ignore its preference.
  for (int variable = 1; variable <= variables_; ++variable) solver_->freeze(variable);
}

Cdcl::~Cdcl() = default;

int Cdcl::solve(const Preferences& preferences) {
  for (int index = 0; index < variables_; ++index) {
    solver_->phase(literal_of(index, random_.chance(preferences[index])));
  }
  solver_->limit("conflicts", std::min(kConflictsWithPreferences, max_conflicts_));
  if (const int answer = solver_->solve(); answer != 0) return answer;
  for (int variable = 1; variable <= variables_; ++variable) solver_->unphase(variable);
  solver_->limit("conflicts", max_conflicts_);
  return solver_->solve();
}

Ending Cdcl::sample(const Preferences& preferences, Harvest& harvest) {
  Assignment solution(variables_);
  while (!harvest.full()) {
    const int answer = solve(preferences);
    if (answer != kSolverSatisfied) return answer == kSolverRefuted ? Ending::kNoneLeft : Ending::kStalled;
    for (int index = 0; index < variables_; ++index) solution[index] = solver_->val(index + 1) > 0 ? 1 : 0;
    harvest.add(solution);
    for (const int literal : to_literals(solution)) solver_->add(-literal);
    solver_->add(0);
  }
  return Ending::kEnough;
}

}  // namespace satbo::search
