#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "review/outcomes.hpp"

namespace satbo::report {

std::string outcomes_text(const review::LabelledChange& change);
nlohmann::ordered_json outcomes_json(const review::LabelledChange& change);

}  // namespace satbo::report
