#include "cli/commands.hpp"

namespace satbo::cli {

std::vector<Command> all_commands() {
  return {
      // check, audit, harden
      check_command(),
      audit_command(),
      harden_command(),

      // lint, diff
      lint_command(),
      diff_command(),

      // convert
      convert_command(),

      // optimize, sample, bench
      optimize_command(),
      sample_command(),
      bench_command(),
  };
}

}  // namespace satbo::cli
