#pragma once

#include "search/method.hpp"

namespace satbo::search {

/// Thompson sampling on a surrogate that learns what kind of objective it faces.
std::unique_ptr<Method> make_adaptive(const Setting& setting);

}  // namespace satbo::search
