#pragma once

#include <vector>

#include "log/log.hpp"

// An even sample of a large log has next to no rows of its rare segments, which is where rules get forgotten.
// So those are drawn at higher rates.
namespace satbo::audit {

/// Rows of which a sample should have enough.
struct Segment {
  rules::Expr condition;
  log::Count rows;
};

/// One for each value of a field that has few, and for a field's being missing or filled in.
std::vector<Segment> segments_of(const rules::Schema& schema, const log::Profile& profile);

/// Adds the strata that draw `wanted` rows of each segment, or as many as add `room` rows in all. The first
/// of the strata is the even one. Returns whether any rate was raised.
bool add_strata(std::vector<log::Stratum>& strata, const std::vector<Segment>& segments, double wanted,
                double room);

}  // namespace satbo::audit
