#pragma once

#include <nlohmann/json.hpp>

namespace satbo {

/// Keeps keys in the order written.
using Json = nlohmann::ordered_json;

}  // namespace satbo
