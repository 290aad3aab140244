#include "bench/search/exact_optimum.hpp"

#include <z3++.h>

#include <cmath>

#include "satbo/error.hpp"

namespace satbo::bench {

double exact_optimum(const search::Formula& formula, const search::Polynomial& objective) {
  z3::context context;
  z3::optimize solver(context);
  const auto expressions = [&](const std::vector<int>& literals) {
    z3::expr_vector list(context);
    for (const int literal : literals) {
      const z3::expr variable = context.constant(context.int_symbol(std::abs(literal)), context.bool_sort());
      list.push_back(literal > 0 ? variable : !variable);
    }
    return list;
  };
  const auto reward = [&](const search::Conjunction& literals, double weight) {
    const z3::expr all = z3::mk_and(expressions(literals));
    if (weight != 0)
      solver.add_soft(weight > 0 ? all : !all, std::to_string(std::llround(std::abs(weight))).c_str());
  };
  for (const std::vector<int>& clause : formula.clauses) solver.add(z3::mk_or(expressions(clause)));
  for (int index = 0; index < formula.variables; ++index) reward({index + 1}, objective.linear[index]);
  for (const auto& [literals, weight] : objective.terms) reward(literals, weight);
  if (solver.check() != z3::sat) throw ExternalError("Z3 found no optimum");
  const z3::model model = solver.get_model();
  search::Assignment best(formula.variables);
  for (int index = 0; index < formula.variables; ++index) {
    best[index] = model.eval(expressions({index + 1})[0], true).is_true() ? 1 : 0;
  }
  return objective(best);
}

}  // namespace satbo::bench
