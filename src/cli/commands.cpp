#include "cli/commands.hpp"

#include "cli/arguments.hpp"

namespace satbo::cli {

std::vector<Command> all_commands() {
  return {
      with_clock(check_command()),
      with_clock(audit_command()),
      with_clock(harden_command()),
      with_clock(lint_command()),
      with_clock(diff_command()),
      with_clock(convert_command()),
      optimize_command(),
      sample_command(),
      bench_command(),
  };
}

}  // namespace satbo::cli
