#include "bench/suite.hpp"

namespace satbo::bench {

// Each suite is one function, in NAME_suite.cpp.

// Logs and databases

// Audits

// Search

std::vector<Suite> all_suites() {
  return {
      // Logs and databases

      // Audits

      // Search
  };
}

}  // namespace satbo::bench
