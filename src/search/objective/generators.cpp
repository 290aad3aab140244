#include "search/objective/generators.hpp"

#include <numeric>

namespace satbo::search {
namespace {

std::vector<std::vector<int>> split_into_fields(int variables, int largest, Random& random) {
  std::vector<int> all(variables);
  std::iota(all.begin(), all.end(), 1);
  random.shuffle(all);
  std::vector<std::vector<int>> fields;
  for (auto next = all.begin(); next != all.end();) {
    const auto size = std::min(random.between(2, largest), all.end() - next);
    fields.emplace_back(next, next + size);
    next += size;
  }
  return fields;
}

std::vector<int> rule_clause(const std::vector<std::vector<int>>& fields, int variables, Random& random) {
  std::vector<int> clause = random.pick(fields);
  clause[random.below(clause.size())] *= -1;
  for (const int literal : random_literals(variables, 2, random)) {
    if (std::ranges::count(clause, index_of(literal), index_of) == 0) clause.push_back(literal);
  }
  return clause;
}

}  // namespace

Conjunction random_literals(int variables, int count, Random& random) {
  Conjunction literals;
  while (std::ssize(literals) < std::min(count, variables)) {
    const int index = static_cast<int>(random.below(variables));
    const bool value = random.chance(0.5);
    if (std::ranges::count(literals, index, index_of) == 0) literals.push_back(literal_of(index, value));
  }
  std::ranges::sort(literals);
  return literals;
}

Formula rule_like_formula(int variables, int clauses, Random& random) {
  const std::vector<std::vector<int>> fields =
      split_into_fields(variables, std::max(2, variables / 6), random);
  Assignment planted(variables);
  for (std::uint8_t& value : planted) value = random.chance(0.5) ? 1 : 0;
  Formula formula{variables, {}};
  while (std::ssize(formula.clauses) < clauses) {
    const bool is_rule = std::ssize(formula.clauses) < clauses - variables;
    std::vector<int> clause =
        is_rule ? rule_clause(fields, variables, random) : random_literals(variables, 3, random);
    if (std::ranges::any_of(clause, [&](int literal) { return holds(literal, planted); })) {
      formula.clauses.push_back(std::move(clause));
    }
  }
  return formula;
}

Formula one_hot_formula(int variables, Random& random) {
  Formula formula{variables, {}};
  for (const std::vector<int>& field : split_into_fields(variables, 12, random)) {
    const bool is_chain = random.chance(0.5);
    if (!is_chain) formula.clauses.push_back(field);
    for (std::size_t later = 1; later < field.size(); ++later) {
      if (is_chain) formula.clauses.push_back({-field[later - 1], field[later]});
      for (std::size_t earlier = 0; !is_chain && earlier < later; ++earlier) {
        formula.clauses.push_back({-field[earlier], -field[later]});
      }
    }
  }
  return formula;
}

Polynomial segment_objective(int variables, int count, Random& random) {
  Polynomial objective{std::vector<double>(variables)};
  for (int segment = 0; segment < count; ++segment) {
    const Conjunction literals = random_literals(variables, static_cast<int>(random.between(2, 3)), random);
    objective.add(literals, std::round(100 * std::pow(1 - random.uniform(), -1 / 1.2)));
  }
  return objective;
}

}  // namespace satbo::search
