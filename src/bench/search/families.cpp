#include "bench/search/families.hpp"

#include <bit>

#include "search/objective/generators.hpp"

namespace satbo::bench {
namespace {

using search::Assignment;
using search::Conjunction;
using search::Polynomial;
using search::random_literals;

Merit normal_sum(int variables, Random& random) {
  Polynomial sum{std::vector<double>(variables)};
  for (double& weight : sum.linear) weight = random.normal();
  return sum;
}

Merit many_segments(int variables, Random& random) {
  return search::segment_objective(variables, variables, random);
}

template <int Shortest, int Longest, int Count>
Merit sparse_conjunctions(int variables, Random& random) {
  Polynomial sum{std::vector<double>(variables)};
  for (int term = 0; term < Count; ++term) {
    const Conjunction literals =
        random_literals(variables, static_cast<int>(random.between(Shortest, Longest)), random);
    sum.add(literals, std::exp(1.5 * random.normal()));
  }
  return sum;
}

Merit dense_pairs(int variables, Random& random) {
  std::vector<double> weights(static_cast<std::size_t>(variables) * variables);
  for (double& weight : weights) weight = random.normal();
  return [weights](const Assignment& solution) {
    double sum = 0;
    for (std::size_t row = 0; row < solution.size(); ++row) {
      if (solution[row] == 0) continue;
      for (std::size_t column = 0; column <= row; ++column)
        sum += solution[column] * weights[row * solution.size() + column];
    }
    return sum;
  };
}

/// Pairs that should agree. No variable has any effect alone.
Merit agreements(int variables, Random& random) {
  Polynomial sum{std::vector<double>(variables)};
  for (int pair = 0; pair < 2 * variables; ++pair) {
    const Conjunction literals = random_literals(variables, 2, random);
    const double weight = random.normal();
    sum.add(literals, weight);
    sum.add({-literals[1], -literals[0]}, weight);
  }
  return sum;
}

/// A random table over each variable and two others.
Merit nk_landscape(int variables, Random& random) {
  Polynomial sum{std::vector<double>(variables)};
  for (int variable = 1; variable <= variables; ++variable) {
    const Conjunction others = random_literals(variables, 2, random);
    if (std::ranges::count(others, variable - 1, search::index_of) > 0) continue;
    for (int cell = 0; cell < 8; ++cell) {
      const auto sign = [&](int bit) { return (cell & bit) != 0 ? 1 : -1; };
      Conjunction literals{sign(1) * variable, sign(2) * others[0], sign(4) * others[1]};
      std::ranges::sort(literals);
      sum.add(literals, random.uniform());
    }
  }
  return sum;
}

/// Items that any of a few literals covers.
Merit set_cover(int variables, Random& random) {
  Polynomial sum{std::vector<double>(variables)};
  for (int item = 0; item < 3 * variables; ++item) {
    const Conjunction missing = random_literals(variables, static_cast<int>(random.between(1, 5)), random);
    sum.add(missing, std::log(1 - random.uniform()));
  }
  return sum;
}

/// Rows of a generated log that meet every chosen condition, times the conditions: 0 for nearly all
/// solutions.
Merit matching_rows(int variables, Random& random) {
  const Conjunction choices = random_literals(variables, 30, random);
  std::vector<std::uint32_t> rows(500);
  for (std::size_t condition = 0; condition < choices.size(); ++condition) {
    const double share = std::sqrt(random.uniform());
    for (std::uint32_t& row : rows) row |= random.chance(share) ? 1U << condition : 0;
  }
  return [choices, rows](const Assignment& solution) {
    std::uint32_t chosen = 0;
    for (std::size_t at = 0; at < choices.size(); ++at)
      chosen |= search::holds(choices[at], solution) ? 1U << at : 0;
    return static_cast<double>(std::popcount(chosen) * std::ranges::count_if(rows, [&](std::uint32_t row) {
                                 return (row & chosen) == chosen;
                               }));
  };
}

Merit smaller_sum(int variables, Random& random) {
  return [first = normal_sum(variables, random), second = normal_sum(variables, random)](
             const Assignment& solution) { return std::min(first(solution), second(solution)); };
}

/// Worth nothing over a weight limit that random solutions exceed about half of the time.
Merit knapsack(int variables, Random& random) {
  Polynomial worth{std::vector<double>(variables)};
  Polynomial weight = worth;
  double limit = 0;
  for (const int literal : random_literals(variables, variables, random)) {
    const double size = random.uniform();
    worth.add({literal}, random.uniform());
    weight.add({literal}, size);
    limit += size / 2;
  }
  return [=](const Assignment& solution) { return weight(solution) <= limit ? worth(solution) : 0; };
}

double told_plainly(double merit, Random& /*noise*/) {
  return merit;
}

}  // namespace

std::vector<Family> objective_families() {
  return {
      {"sum", normal_sum, told_plainly},
      {"exp of a sum", normal_sum, [](double merit, Random&) { return std::exp(1.5 * merit); }},
      {"sum, 0 for 93% of solutions", normal_sum,
       [](double merit, Random&) { return std::max(merit - 1.5, 0.0); }},
      {"one segment a variable", many_segments, told_plainly},
      {"40 conjunctions of 2 to 4", sparse_conjunctions<2, 4, 40>, told_plainly},
      {"12 conjunctions of 6 to 8", sparse_conjunctions<6, 8, 12>, told_plainly},
      {"dense pairs", dense_pairs, told_plainly},
      {"agreeing pairs", agreements, told_plainly},
      {"NK landscape", nk_landscape, told_plainly},
      {"set cover", set_cover, told_plainly},
      {"matching rows", matching_rows, told_plainly},
      {"smaller of two sums", smaller_sum, told_plainly},
      {"knapsack", knapsack, told_plainly},
      {"sum in whole steps", normal_sum, [](double merit, Random&) { return std::floor(merit); }},
      {"tanh of a sum", normal_sum, [](double merit, Random&) { return std::tanh(merit / 3); }},
      {"conjunctions, as -1e200 / exp", sparse_conjunctions<2, 4, 40>,
       [](double merit, Random&) { return -1e200 * std::exp(-merit / 2); }},
      {"conjunctions, Cauchy noise", sparse_conjunctions<2, 4, 40>,
       [](double merit, Random& noise) {
         return merit + 0.02 * std::tan(std::numbers::pi * noise.uniform());
       }},
  };
}

}  // namespace satbo::bench
