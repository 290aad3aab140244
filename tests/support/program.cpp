#include "support/program.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "base/files.hpp"

namespace satbo::testing {

Scratch::Scratch() : folder_((std::filesystem::temp_directory_path() / "satbo-test-XXXXXX").string()) {
  if (::mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::path(const std::string& name) const {
  return folder_ + "/" + name;
}

std::string Scratch::write(const std::string& name, const std::string& content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  return read_file(path(name), std::size_t{1} << 30);
}

std::string shell_quoted(const std::string& word) {
  std::string result = "'";
  for (const char letter : word) result += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return result + "'";
}

Outcome run_shell(const std::string& command, const std::string& input) {
  const Scratch scratch;
  const std::string line = "bash " + shell_quoted(scratch.write("command", command)) + " <" +
                           shell_quoted(scratch.write("in", input)) + " >" +
                           shell_quoted(scratch.path("out")) + " 2>" + shell_quoted(scratch.path("err"));
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, scratch.read("out"), scratch.read("err")};
}

Outcome run_satbo(const std::vector<std::string>& arguments, const std::string& input) {
  std::string command = shell_quoted(program_path());
  for (const std::string& argument : arguments) command += " " + shell_quoted(argument);
  return run_shell(command, input);
}

std::string program_path() {
  return SATBO_PROGRAM;
}

std::string source_path(const std::string& relative) {
  return std::string(SATBO_SOURCE_DIR) + "/" + relative;
}

std::string shared_path(const std::string& relative) {
  const std::string path = source_path("../shared/" + relative);
  return std::filesystem::exists(path) ? path : "";
}

}  // namespace satbo::testing
