#pragma once

#include "importers/importer.hpp"

namespace satbo::importers {

/// Whether its first rule is one of Radar's.
bool starts_as_radar(std::string_view text);

/// Stripe Radar's rules, one a line.
Translation translate_radar(const rules::Source& source, const Options& options, const Notices& notices);

}  // namespace satbo::importers
