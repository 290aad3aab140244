#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/random.hpp"
#include "search/polynomial.hpp"

namespace satbo::search {

constexpr std::size_t kMaxTrafficBytes = std::size_t{64} << 20;
constexpr std::int64_t kMaxTrafficEntry = 1'000'000'000;

/// The paper's simulator: each literal has a number p, and is worth g = 1 + p + p² to a solution.
struct Traffic {
  /// Indexed by slot_of(literal).
  std::vector<std::int64_t> entries;

  Polynomial objective() const;
  /// The sum of each variable's larger g, which the paper's score Θ divides by. It ignores the clauses.
  double upper_bound() const;
};

/// Reads p for the literals -n to -1, a 0, and p for 1 to n. InputError names `name`, the line and the cause.
Traffic parse_traffic(std::string_view text, const std::string& name, int variables);
std::string write_traffic(const Traffic& traffic);

/// One entry in twenty is from 10 to 100, the others from 0 to 10.
Traffic binomial_traffic(int variables, Random& random);
/// ln 2n entries are from 1,000 to 2,000, the others 0.
Traffic power_law_traffic(int variables, Random& random);

/// `source` is a file, or "binomial:SEED" or "power-law:SEED" for a generated table.
Traffic load_traffic(const std::string& source, int variables);

}  // namespace satbo::search
