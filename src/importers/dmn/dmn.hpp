#pragma once

#include "importers/importer.hpp"

namespace satbo::importers {

/// A DMN model of any version from 1.1 on.
Translation translate_dmn(const rules::Source& source, const Options& options, const Notices& notices);

}  // namespace satbo::importers
