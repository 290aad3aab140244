#pragma once

#include "importers/importer.hpp"

namespace satbo::importers {

/// A GoRules decision graph.
Translation translate_graph(const rules::Source& source, const Options& options, const Notices& notices);

}  // namespace satbo::importers
