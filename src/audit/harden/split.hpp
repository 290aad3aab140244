#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/notices.hpp"
#include "log/log.hpp"

namespace satbo::audit {

/// The rows of a log that meet a condition.
struct Part {
  std::shared_ptr<log::Log> log;
  rules::Expr scope;
};

struct Split {
  Part earlier;
  Part later;
  /// For people: "by order", "by created_at".
  std::string basis;
};

/// Sets the last `holdout` of the rows aside, by `time_field` or else by order. Rows with no time count as
/// earlier. A database of more than `sample_rows` has no order, so its first date or timestamp stands in, or
/// else a number called id.
Split split_log(const std::shared_ptr<log::Log>& log, std::optional<std::size_t> time_field, double holdout,
                std::size_t sample_rows, const Notices& notices);

}  // namespace satbo::audit
