#pragma once

#include <functional>
#include <map>
#include <string>

#include "base/notices.hpp"
#include "importers/outline.hpp"
#include "importers/sql/import.hpp"
#include "rules/rule_set.hpp"

// Each format is translated to rule text, with a map back to its own lines, and that text is then parsed.
namespace satbo::importers {

/// Questions about the log, asked only where the answer makes a difference. The defaults are for no log.
struct LogProbe {
  std::function<bool(const std::string&)> has_column = [](const std::string&) { return false; };
  /// Whether some value of the column, read as text, matches a regular expression. Nothing if unknown.
  std::function<std::optional<bool>(const std::string&, const std::string&)> any_matches =
      [](const std::string&, const std::string&) { return false; };
};

struct Options {
  sql::ImportOptions sql;
  /// The outcomes of a model that let a transaction through, as a condition of the rule language.
  std::string accept;
  /// Keeps every table and output of a model, even one that needs fields which `accept` doesn't.
  bool whole_model = false;
  /// The file of each of Radar's lists, by name.
  std::map<std::string, std::string> lists;
  LogProbe log;
};

struct Translation {
  rules::Source text;
  Outline outline;
};

struct Imported {
  rules::RuleFile file;
  Outline outline;
};

/// By the name's ending, or by a start that no rule file has.
Format format_of(const rules::Source& source);

/// InputError, naming the line in `source`, for whatever can't be translated exactly.
Imported import_source(rules::Source source, const Options& options, const Notices& notices);

}  // namespace satbo::importers
