#include <gtest/gtest.h>

#include "support/program.hpp"

namespace satbo::testing {
namespace {

/// Signals a command once it has opened a pipe that never ends. Prints its status, and the files it leaves.
Outcome interrupt_reader_of_pipe(const std::string& arguments, const std::string& signal) {
  const Scratch scratch;
  scratch.write("old.rules", "RULE small: amount < 5\n");
  return run_shell("cd " + shell_quoted(scratch.path(".")) + "; mkfifo pipe\n" + "env --default-signal=INT " +
                   shell_quoted(program_path()) + " " + arguments + " &\n" + "exec 3>pipe; kill -" + signal +
                   " $!; wait $! 2>/dev/null; echo $? *");
}

TEST(Interrupt, EndsTheProgramByItsSignalWithNothingWritten) {
  const Outcome on_log = interrupt_reader_of_pipe("harden old.rules pipe -o new.rules", "INT");
  EXPECT_EQ(on_log.out, "130 old.rules pipe\n");
  EXPECT_EQ(on_log.err, "");
  EXPECT_EQ(interrupt_reader_of_pipe("lint pipe --sarif out.sarif", "TERM").out, "143 old.rules pipe\n");
}

}  // namespace
}  // namespace satbo::testing
