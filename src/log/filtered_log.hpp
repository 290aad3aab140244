#pragma once

#include <memory>

#include "log/log.hpp"

namespace satbo::log {

/// The rows of `log` that meet the condition, with the numbers that they had there.
std::shared_ptr<Log> filtered(std::shared_ptr<Log> log, rules::Expr condition);

}  // namespace satbo::log
