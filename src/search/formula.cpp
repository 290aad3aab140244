#include "search/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "satbo/error.hpp"

namespace satbo::search {

std::size_t AssignmentHash::operator()(const Assignment& assignment) const {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(assignment.data()), assignment.size()});
}

bool satisfies(const Formula& formula, const Assignment& assignment) {
  return std::ranges::all_of(formula.clauses, [&](const std::vector<int>& clause) {
    return std::ranges::any_of(clause, [&](int literal) { return holds(literal, assignment); });
  });
}

Formula normalized(Formula formula) {
  const int variables = formula.variables;
  if (variables < 0 || variables > kMaxVariables) {
    throw InputError(fmt::format("a formula has 0 to {} variables, not {}", kMaxVariables, variables));
  }
  Formula result{variables, {}};
  std::vector<std::size_t> last_clause(2 * static_cast<std::size_t>(variables), 0);
  std::size_t number = 0;
  for (std::vector<int>& clause : formula.clauses) {
    ++number;
    bool tautology = false;
    std::size_t kept = 0;
    for (const int literal : clause) {
      if (literal == 0 || literal > variables || literal < -variables) {
        throw InputError(
            fmt::format("clause {}: {} is no literal of the variables 1 to {}", number, literal, variables));
      }
      tautology |= last_clause[slot_of(-literal)] == number;
      if (last_clause[slot_of(literal)] != number) clause[kept++] = literal;
      last_clause[slot_of(literal)] = number;
    }
    clause.resize(kept);
    if (!tautology) result.clauses.push_back(std::move(clause));
  }
  return result;
}

std::vector<int> to_literals(const Assignment& assignment) {
  std::vector<int> literals(assignment.size());
  for (int index = 0; index < std::ssize(assignment); ++index) {
    literals[index] = literal_of(index, assignment[index] != 0);
  }
  return literals;
}

Assignment to_assignment(const std::vector<int>& literals) {
  Assignment assignment(literals.size());
  for (const int literal : literals) assignment.at(index_of(literal)) = literal > 0 ? 1 : 0;
  return assignment;
}

}  // namespace satbo::search
