#pragma once

#include <optional>
#include <string>
#include <vector>

#include "log/log.hpp"

namespace satbo::audit {

/// What a finding about an account's history has in place of one changed row.
struct Story {
  /// One transaction of the example.
  struct Step {
    /// Whether it is made up. If not, it has its number in a file.
    bool is_sent = false;
    std::optional<log::Count> row_number;
    /// Whether the rules accept it, and the patches would reject it.
    bool is_accepted = true;
    bool is_stopped = false;
    /// One for each of `columns`.
    rules::Row cells;
  };

  /// How the same patches, learnt from the earlier rows, fared on the later ones.
  struct Backtest {
    bool was_tried = false;
    log::Count later_rows = 0;
    log::Count blocked = 0;
    std::vector<log::Count> blocked_rows;
    /// The share of honest traffic that the patches are expected to block.
    double risk = 0;
  };

  /// Neither quotes a value of the log.
  std::string summary;
  std::string evidence;
  /// The last is the counter that shows the hole.
  rules::Schema columns;
  /// The place of the time among those.
  std::optional<std::size_t> time;
  std::vector<Step> steps;
  /// Of split payments: the sum of the made-up ones, and whether no rule limits that.
  std::optional<rules::Number> moved;
  bool is_unlimited = false;
  Backtest backtest;
};

}  // namespace satbo::audit
