#pragma once

#include "importers/importer.hpp"
#include "tasks/open_log.hpp"

namespace satbo::tasks {

/// Answers an importer's questions by opening the log for one column at a time. A pipe can't be asked.
importers::LogProbe probe_of(LogInput log);

}  // namespace satbo::tasks
