#include "audit/budget/proposer.hpp"

#include <algorithm>

#include "logic/cnf.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

Proposer::Proposer(const rules::RuleSet& rules, std::size_t field, const std::vector<const Gap*>& drafts,
                   const OptimizerOptions& options) {
  // A pattern that arithmetic rules out only wastes a place in the batch, so little effort goes into that.
  constexpr int kSolverCalls = 100;
  // The other rules hold for the untouched row, and the change can't upset them.
  std::vector<rules::Rule> readers;
  std::ranges::copy_if(rules.rules, std::back_inserter(readers),
                       [&](const rules::Rule& rule) { return mentions(rule, field); });
  std::vector<rules::Expr> conditions;
  for (const Gap* draft : drafts) {
    conditions.insert(conditions.end(), draft->hole.conditions.begin(), draft->hole.conditions.end());
    conditions.push_back(draft->hole.region.condition(rules::field_ref(rules.schema, field)));
  }
  logic::Cnf cnf = logic::encode_cnf(rules.schema, readers, conditions, kSolverCalls);
  auto next = cnf.watched.begin();
  for (const Gap* draft : drafts) {
    const auto end = next + std::ssize(draft->hole.conditions) + 1;
    needs_.emplace_back(next, end);
    next = end;
  }
  optimizer_.emplace(static_cast<int>(cnf.meanings.size()), std::move(cnf.clauses), options);
}

std::vector<std::vector<std::size_t>> Proposer::ask() {
  std::vector<std::vector<std::size_t>> batch;
  for (const Optimizer::Solution& solution : optimizer_->ask()) {
    std::vector<std::size_t>& drafts = batch.emplace_back();
    for (std::size_t i = 0; i < needs_.size(); ++i) {
      if (std::ranges::all_of(needs_[i],
                              [&](int literal) { return solution[std::abs(literal) - 1] == literal; }))
        drafts.push_back(i);
    }
  }
  return batch;
}

}  // namespace satbo::audit
