#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::bench {

/// Sixty products of heavy-tailed traffic, each with a cap, and three independent amounts. The rules lack
/// five of the caps. One row in a thousand is over a cap that they have.
class ProductWorld {
 public:
  static constexpr std::size_t kMissingCaps = 5;
  /// Of the rarest product whose cap is missing, however long the log is.
  static constexpr std::uint64_t kRarestRows = 300;

  explicit ProductWorld(std::uint64_t seed);

  std::string rules() const;
  /// A condition in SQL that any of the engines takes, written as a person would.
  std::string acceptance_in_sql() const;
  void write_log(const std::string& path, std::uint64_t rows) const;

  /// The missing caps for which the patches let the cap itself through, and stop half as much again.
  std::size_t caps_found(const std::vector<rules::Rule>& patches, const rules::Schema& schema) const;

 private:
  std::uint64_t seed_;
  std::vector<int> caps_;
  std::vector<std::size_t> uncapped_;
};

}  // namespace satbo::bench
