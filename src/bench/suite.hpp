#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/notices.hpp"
#include "bench/table.hpp"
#include "satbo/error.hpp"

namespace satbo::bench {

/// A suite lacks outside data or a program. Fatal if the suite was asked for by name; otherwise a skip.
class Unavailable : public InputError {
 public:
  using InputError::InputError;
};

struct Context {
  /// The folder that holds cases/ and data/; empty if none was given.
  std::string data;
  /// The folder for plots; empty for none.
  std::string plots;
  /// A small version, to see that the suite works. Its figures are not the published ones.
  bool quick = false;
  std::uint64_t seed = 1;
  Notices notices;

  /// The path of outside data, such as "cases/bank.rules". Throws Unavailable if it isn't there.
  std::string data_path(const std::string& relative) const;
};

struct Suite {
  std::string name;
  std::string summary;
  std::vector<Table> (*run)(const Context&);
};

std::vector<Suite> all_suites();

}  // namespace satbo::bench
