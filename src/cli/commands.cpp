#include "cli/commands.hpp"

namespace satbo::cli {

std::vector<Command> all_commands() {
  return {
      check_command(),   audit_command(),    harden_command(), lint_command(),  diff_command(),
      convert_command(), optimize_command(), sample_command(), bench_command(),
  };
}

}  // namespace satbo::cli
