#pragma once

#include <memory>
#include <string>

#include "audit/holes/histogram_index.hpp"
#include "audit/settings.hpp"

namespace satbo::audit {

/// A conjunction whose counts are known, and that might be worth narrowing further.
struct Prospect {
  Conjunction conjunction;
  /// The surprise at how few of its rows lie in some aim. Of a narrower one, as far as its last step made it
  /// so.
  double shortfall = 0;
  double rows = 0;
};

/// Chooses which conjunctions to probe next.
class Guide {
 public:
  virtual ~Guide() = default;

  /// A conjunction that was probed, and the most promising ones with one condition more.
  virtual void learn(const Prospect& probed, const std::vector<Prospect>& narrower) = 0;
  /// The best first. None of them has been probed; not all of them will be.
  virtual std::vector<Conjunction> choose(std::size_t most) = 0;
};

/// "adaptive" follows the shortfall, where it reaches `least_shortfall`. "widest-first"
/// goes by rows alone. Any other name is a method of the Optimizer, with "optimizer-" before it where the two
/// clash.
std::unique_ptr<Guide> make_guide(const std::string& name, double least_shortfall, const Settings& settings);

}  // namespace satbo::audit
