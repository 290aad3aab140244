#pragma once

#include "audit/report.hpp"
#include "importers/patches/spelling.hpp"

namespace satbo::review {

/// A place in another engine's rules that a finding's example goes through.
struct Passage {
  std::size_t line = 0;
  /// Empty for a Radar rule.
  std::string table;
  /// From 1; 0 if no row matches.
  std::size_t row = 0;
  /// Of a Radar rule: whether it lets the example through, rather than fails to stop it.
  bool allows = false;
};

/// A finding in the terms of the engine that the rules came from.
struct Native {
  importers::Format format = importers::Format::Rules;
  std::vector<Passage> through;
  std::vector<importers::NativePatch> patches;
  /// The names of the finding's patches that the engine's language can't say in full.
  std::vector<std::string> unsaid;
};

/// One for each finding; none unless the rules came from Radar, DMN or GoRules.
std::vector<Native> in_native_terms(const audit::Report& report, const importers::Outline& outline);

}  // namespace satbo::review
