#pragma once

#include <string>

#include "importers/sql/import.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {

/// The rule file without its first line, then the warnings; or the error.
inline std::string imported(const std::string& script, const ImportOptions& options = {}) {
  std::string warnings;
  try {
    const std::string text = import_rules({"x.sql", script}, options,
                                          {.warn = [&](const std::string& line) { warnings += line + "\n"; }})
                                 .text;
    return text.substr(text.find('\n') + 1) + warnings;
  } catch (const InputError& error) {
    return std::string("error: ") + error.what();
  }
}

}  // namespace satbo::sql
