#pragma once

#include <string>
#include <vector>

namespace satbo::testing {

/// A folder that is removed with everything in it when the test ends.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name) const;
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& content) const;
  std::string read(const std::string& name) const;

 private:
  std::string folder_;
};

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

Outcome run_shell(const std::string& command, const std::string& input = "");
Outcome run_satbo(const std::vector<std::string>& arguments, const std::string& input = "");

std::string shell_quoted(const std::string& word);
std::string program_path();
std::string source_path(const std::string& relative);

/// A file in the folder of outside data beside the project, or "" if it isn't there: skip the test then.
std::string shared_path(const std::string& relative);

}  // namespace satbo::testing
