#pragma once

// Ctrl-C and SIGTERM cancel the run, so that it can stop its queries and tidy up. A second signal, or a run
// that takes too long over that, ends the program at once.
namespace satbo::cli {

void catch_interrupts();
bool was_interrupted();

/// If there was a signal, dies of it, which tells a shell to stop its script too.
void die_if_interrupted();

}  // namespace satbo::cli
