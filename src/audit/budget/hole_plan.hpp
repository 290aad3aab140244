#pragma once

#include "audit/budget/allowance.hpp"
#include "audit/budget/packing.hpp"
#include "audit/hole_search.hpp"

namespace satbo::audit {

/// Decides which counts to ask of a log, and finds the holes in them: all grouped counts where they can be
/// had, and otherwise marginals, each field by a few others at a time. Then it explores deeper preconditions.
class HolePlan {
 public:
  /// Asks all that it is going to.
  HolePlan(const Survey& survey, log::Log& log, Allowance& allowance, const Settings& settings,
           const Notices& notices);

  /// Never "auto".
  const std::string& method() const { return method_; }
  bool is_budgeted() const { return method_ != "exact"; }

  /// The holes of the counts, and those that the sample as it now is suggests where there are no counts.
  HoleSearch holes();

 private:
  std::optional<log::Groups> group_whole_log();
  void search_marginals();
  bool was_counted(DimensionSet dimensions, std::size_t field) const;
  HoleSearch search_sample() const;

  const Survey& survey_;
  log::Log& log_;
  Allowance& allowance_;
  const Settings& settings_;
  const Notices& notices_;
  std::string method_;
  HoleSearch counted_;
  /// Nothing where the counts are by all dimensions at once.
  std::optional<std::vector<DimensionSet>> marginals_;
  /// Kept from planning for the first call of holes().
  std::optional<HoleSearch> of_sample_;
};

}  // namespace satbo::audit
