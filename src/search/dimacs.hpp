#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/notices.hpp"
#include "search/formula.hpp"

namespace satbo::search {

constexpr std::size_t kMaxDimacsBytes = std::size_t{256} << 20;
constexpr std::size_t kMaxClauses = 10'000'000;

/// Clauses come back as written. InputError names `name`, the line and the cause.
Formula parse_dimacs(std::string_view text, const std::string& name, const Notices& notices = {});
Formula read_dimacs(const std::string& path, const Notices& notices = {});

/// Each comment becomes one `c` line above the header, with control characters spelt out.
std::string write_dimacs(const Formula& formula, const std::vector<std::string>& comments = {});

}  // namespace satbo::search
