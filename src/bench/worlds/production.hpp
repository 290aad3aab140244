#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace satbo::bench {

/// A generated payment system of the size of the paper's: product lines with a dozen rules each, over 100
/// fields.
struct ProductionWorld {
  /// One statement each.
  std::vector<std::string> rules;
  /// With a header. Every row passes every rule.
  std::string csv;
  /// For each rule, a CSV line that only it rejects.
  std::vector<std::string> attacks;
};

ProductionWorld production_world(std::size_t products, std::size_t rows, std::uint64_t seed);

}  // namespace satbo::bench
