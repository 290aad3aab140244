#pragma once

#include <string>
#include <vector>

namespace satbo::bench {

struct ChildRun {
  /// The exit status; 128 plus the signal if one ended it; 127 if it couldn't start.
  int status = 0;
  std::string out;
  std::string err;
  double wall_seconds = 0;
  double cpu_seconds = 0;
  /// Linux starts a child's count at its parent's present size, so hold no large data while measuring.
  double peak_megabytes = 0;
};

/// Runs a program, found on PATH, with no shell and an empty standard input.
ChildRun run_child(const std::vector<std::string>& command);

/// Runs this very program. ExternalError, with its message, unless it exits with 0.
ChildRun run_self(std::vector<std::string> arguments);

/// CPU time of the calling thread, for measurements within the process.
double thread_seconds();

/// A folder for generated inputs, removed with all it holds.
class WorkFolder {
 public:
  WorkFolder();
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder();

  std::string path(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_;
};

}  // namespace satbo::bench
