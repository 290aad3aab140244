#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <unordered_set>
#include <vector>

namespace satbo::search {

/// Clauses of signed literals over the variables 1 to `variables`, as in DIMACS.
struct Formula {
  int variables = 0;
  std::vector<std::vector<int>> clauses;
};

constexpr int kMaxVariables = 1'000'000;

/// One 0 or 1 for each variable; variable v is at index v - 1.
using Assignment = std::vector<std::uint8_t>;

struct AssignmentHash {
  std::size_t operator()(const Assignment& assignment) const;
};
using AssignmentSet = std::unordered_set<Assignment, AssignmentHash>;

inline int index_of(int literal) {
  return std::abs(literal) - 1;
}

inline int literal_of(int index, bool value) {
  return value ? index + 1 : -index - 1;
}

/// A literal's place in a table with two entries a variable.
inline int slot_of(int literal) {
  return 2 * index_of(literal) + (literal > 0 ? 1 : 0);
}

inline bool holds(int literal, const Assignment& assignment) {
  return (assignment[index_of(literal)] != 0) == (literal > 0);
}

bool satisfies(const Formula& formula, const Assignment& assignment);

/// The same solutions, with no repeated literal or tautology. InputError for a literal out of range.
Formula normalized(Formula formula);

std::vector<int> to_literals(const Assignment& assignment);
Assignment to_assignment(const std::vector<int>& literals);

}  // namespace satbo::search
