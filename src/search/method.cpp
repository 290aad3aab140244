#include "search/method.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "satbo/error.hpp"
#include "search/adaptive/adaptive.hpp"
#include "search/paper/baselines.hpp"
#include "search/paper/sat_bo.hpp"

namespace satbo::search {
namespace {

struct NamedMethod {
  const char* name;
  std::unique_ptr<Method> (*make)(const Setting&);
};

template <bool Backtracking, bool Decisions, bool Independent>
std::unique_ptr<Method> sat_bo_with(const Setting& setting) {
  return make_sat_bo(setting, {Backtracking, Decisions, Independent});
}

constexpr auto kMethods = std::to_array<NamedMethod>({
    {"adaptive", make_adaptive},
    {"sat-bo", sat_bo_with<true, true, true>},
    {"sat-bo-plain", sat_bo_with<false, false, false>},
    {"sat-bo-no-rb", sat_bo_with<false, true, true>},
    {"sat-bo-no-rfdv", sat_bo_with<true, false, true>},
    {"sat-bo-no-rfiv", sat_bo_with<true, true, false>},
    {"sampling", make_sampling},
    {"walksat-bo", make_walksat_bo},
    {"random", make_random_guessing},
});

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  names.reserve(kMethods.size());
  for (const NamedMethod& method : kMethods) names.emplace_back(method.name);
  return names;
}

std::unique_ptr<Method> make_method(const std::string& name, const Setting& setting) {
  for (const NamedMethod& method : kMethods) {
    if (name == method.name) return method.make(setting);
  }
  throw InputError(fmt::format("no method '{}'; the methods are {}", name, join(method_names(), ", ")));
}

}  // namespace satbo::search
