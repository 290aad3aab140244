#include "cli/outputs.hpp"

#include <algorithm>
#include <filesystem>

#include "cli/console.hpp"
#include "database/url.hpp"
#include "log/folder/listing.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

bool is_same_file(const std::string& left, const std::string& right) {
  namespace fs = std::filesystem;
  if (left.empty() || right.empty()) return false;
  std::error_code error;
  if (fs::exists(left, error)) return fs::is_regular_file(left, error) && fs::equivalent(left, right, error);
  return fs::absolute(left).lexically_normal() == fs::absolute(right).lexically_normal();
}

}  // namespace

void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    const auto is_it = [&](const std::string& path) {
      return is_same_file(*output, database::file_of(path)) || log::is_data_in_folder(*output, path);
    };
    if (*output == "-") throw InputError("standard output carries the results; name a file instead of -");
    if (std::ranges::any_of(inputs, is_it))
      throw InputError(*output + ": this is an input; write to another file");
    if (std::any_of(outputs.begin(), output, is_it))
      throw InputError(*output + ": two outputs can't share a file");
  }
}

int trip_gate(const std::string& flag, const std::string& why) {
  console_notices().warn(flag + " tripped: " + why);
  return kGateTripped;
}

}  // namespace satbo::cli
