#pragma once

#include <limits>
#include <string>
#include <vector>

#include "report/html/markup.hpp"

namespace satbo::report::html {

/// The values that can be set unnoticed. At least one end is finite.
struct Stretch {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

/// A figure of the values, which are not empty, with the stretch marked. Its labels are round numbers and
/// never one of the values as such. A heavy tail gets a logarithmic axis.
Markup histogram(std::vector<double> values, const Stretch& unguarded, const std::string& caption);

}  // namespace satbo::report::html
