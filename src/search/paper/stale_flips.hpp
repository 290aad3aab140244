#pragma once

#include <array>
#include <vector>

#include "search/sat/sampler.hpp"

namespace satbo::search {

/// The paper flips decisions so that no variable stays unchanged for long. That fails for a variable that is
/// never decided, because others force it. So one solution in three starts by reversing the stalest
/// variables.
class StaleFlips {
 public:
  StaleFlips(Sampler& sampler, const Strategies& strategies) : sampler_(sampler), strategies_(strategies) {}

  std::vector<Assignment> operator()(std::size_t count, const Preferences& preferences);

 private:
  Preferences with_stalest_reversed(const Preferences& preferences);
  void draw(std::size_t count, const Preferences& preferences, std::vector<Assignment>& solutions);

  Sampler& sampler_;
  Strategies strategies_;
  std::size_t clock_ = 0;
  /// When each variable was last false and last true, or was tried so.
  std::vector<std::array<std::size_t, 2>> last_seen_;
};

}  // namespace satbo::search
