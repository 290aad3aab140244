#pragma once

#include "cli/log_options.hpp"
#include "importers/importer.hpp"

namespace satbo::cli {

/// Answers an importer's questions by opening the log for one column at a time. A pipe can't be asked.
importers::LogProbe probe_of(LogOptions log);

}  // namespace satbo::cli
