#pragma once

#include <optional>
#include <vector>

#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// The parts that fields play in a log's history, as its values show them.
struct Cast {
  /// Cards, accounts and the like; the likeliest first.
  std::vector<std::size_t> entities;
  /// Whether the user, a rule or a name says that the first of them is who pays.
  bool knows_the_payer = false;
  /// Identifiers that no two rows share, and that the sender chooses.
  std::vector<std::size_t> references;
  /// The log's own key for a row.
  std::optional<std::size_t> row_key;
  std::optional<std::size_t> time;
  std::optional<std::size_t> amount;
};

Cast find_cast(const Survey& survey, const Settings& settings);

}  // namespace satbo::audit
