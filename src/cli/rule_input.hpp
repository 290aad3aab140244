#pragma once

#include <string>

#include "base/notices.hpp"
#include "cli/command.hpp"
#include "importers/importer.hpp"

namespace satbo::cli {

struct LogOptions;

/// Whether a RULES argument is a script of SQL constraints.
bool is_sql_file(const std::string& path);

/// The flags that say how to read another engine's rules.
struct EngineFlags {
  std::string accept;
  std::vector<std::string> lists;
  /// The flags may be meant for another file, so refuse_if_idle() is left to the command.
  bool has_other_files = false;

  /// Adds the flags, which point into this object.
  void add_flags(std::vector<Option>& options);

  /// Reads a RULES argument, with these flags and whatever `options` has besides.
  importers::Imported load(const std::string& path, importers::Options options, const Notices& notices) const;
  /// The same for a command that may have a log. With `needs_outcome`, a model must come with --accept.
  importers::Imported load(const std::string& path, const LogOptions& log, bool needs_outcome,
                           const Notices& notices) const;
  /// InputError for a flag that means nothing to any of these.
  void refuse_if_idle(const std::vector<importers::Format>& formats) const;
};

/// Adds --now to a command that takes rules.
Command with_clock(Command command);

}  // namespace satbo::cli
