#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "search/sat/sampler.hpp"

namespace satbo::search {

/// Every answer so far, in order: the paper's elite pool, and all that a method knows of the objective.
struct History {
  std::vector<Assignment> solutions;
  std::vector<double> values;

  std::size_t size() const { return values.size(); }
  /// The first of the largest values at or after `from`.
  std::size_t best(std::size_t from = 0) const {
    return std::max_element(values.begin() + static_cast<std::ptrdiff_t>(from), values.end()) -
           values.begin();
  }
};

/// What a method works with. All of it outlives the method.
struct Setting {
  const Formula& formula;
  Sampler& sampler;
  Random& random;
  int rounds;
  std::size_t batch;
};

class Method {
 public:
  virtual ~Method() = default;
  /// At most a batch of solutions, each drawn from the sampler or claimed from it. `round` counts from 0.
  virtual std::vector<Assignment> propose(const History& history, int round) = 0;
};

/// The default comes first.
std::vector<std::string> method_names();

/// InputError for an unknown name.
std::unique_ptr<Method> make_method(const std::string& name, const Setting& setting);

}  // namespace satbo::search
