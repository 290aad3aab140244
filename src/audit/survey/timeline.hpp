#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "audit/survey/axis.hpp"

namespace satbo::audit {

/// The sample's rows in the order in which they happened.
struct Timeline {
  /// Enough to tell a season from the whole log, and few enough that a small segment shows in each.
  static constexpr std::size_t kStretches = 8;

  /// Nothing where the log's own order has to serve.
  std::optional<std::size_t> field;
  std::vector<std::uint32_t> order;
  /// For each row, its stretch. Stretches hold equally many rows.
  std::vector<std::uint8_t> stretch_of;
  std::vector<log::Bitmap> stretches;
};

/// The field that most looks like the time of the transaction: always there, varied, and in step with the
/// log's order.
std::optional<std::size_t> find_time_field(const std::vector<Axis>& axes);

/// Rows without a time come first.
Timeline make_timeline(const std::vector<Axis>& axes, std::optional<std::size_t> field, std::size_t rows);

/// Whether new values keep arriving, so that no list of them would last.
bool has_open_vocabulary(const Axis& axis, const Timeline& timeline);

}  // namespace satbo::audit
