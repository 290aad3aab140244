#pragma once

#include "cli/command.hpp"

namespace satbo::cli {

Command check_command();
Command audit_command();
Command harden_command();
Command lint_command();
Command diff_command();
Command convert_command();
Command optimize_command();
Command sample_command();
Command bench_command();

}  // namespace satbo::cli
