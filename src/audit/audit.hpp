#pragma once

#include "audit/report.hpp"
#include "audit/settings.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// Finds, proves, counts, replays and ranks the gaps, and gathers them into findings. The rules are bound to
/// the log's schema.
Report audit_log(const rules::RuleSet& rules, log::Log& log, const Settings& settings,
                 const Notices& notices = {});

}  // namespace satbo::audit
