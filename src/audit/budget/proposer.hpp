#pragma once

#include <optional>
#include <vector>

#include "audit/gap.hpp"
#include "audit/settings.hpp"
#include "satbo/optimizer.hpp"

namespace satbo::audit {

/// The paper's loop for one field. The rules and the drafts' conditions become a formula, each solution of
/// which is the pattern of a tampered transaction that the rules accept. A solution shrinks to any draft
/// whose few conditions it makes true.
class Proposer {
 public:
  Proposer(const rules::RuleSet& rules, std::size_t field, const std::vector<const Gap*>& drafts,
           const OptimizerOptions& options);

  /// For each new solution, the places of the drafts that it can shrink to.
  std::vector<std::vector<std::size_t>> ask();
  /// The coverage of each.
  void tell(const std::vector<double>& values) { optimizer_->tell(values); }

 private:
  /// For each draft, the literals that it needs.
  std::vector<std::vector<int>> needs_;
  std::optional<Optimizer> optimizer_;
};

}  // namespace satbo::audit
