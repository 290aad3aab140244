#pragma once

#include <optional>
#include <vector>

#include "audit/survey/survey.hpp"

// A database pays for each set of dimensions that it groups by once a row, and for each group once in all. So
// the sets that are wanted are packed into a few larger ones, of as many groups as can be fetched.
namespace satbo::audit {

/// Places in the catalogue, ascending.
using DimensionSet = std::vector<std::size_t>;

/// For each dimension of the catalogue, about how many of its codes the log's rows have.
std::vector<double> dimension_sizes(const Survey& survey);

/// The dimensions that have conditions, which don't read the field.
DimensionSet dimensions_beside(const Survey& survey, std::size_t field);

/// Sets that hold each of the fields together with each dimension beside it, and then the `suggested` sets,
/// as far as one scan has room.
std::vector<DimensionSet> pack_marginals(const Survey& survey, const std::vector<std::size_t>& fields,
                                         const std::vector<DimensionSet>& suggested);

bool is_covered(const DimensionSet& wanted, const std::vector<DimensionSet>& sets);

}  // namespace satbo::audit
