#pragma once

#include <string>
#include <vector>

#include "base/notices.hpp"
#include "cli/command.hpp"
#include "review/triage.hpp"

namespace satbo::cli {

/// The flags that make an audit a step of a build: gates, and the baseline of accepted gaps.
struct AuditGates {
  bool fail_on_gap = false;
  double fail_on_coverage = 0;
  bool with_shallow = false;
  std::string baseline_path;
  std::string write_path;
  std::string reason;

  /// The flags point into this object.
  std::vector<Option> flags();

  bool uses_baseline() const { return !baseline_path.empty() || !write_path.empty(); }

  /// The baseline to compare with, which is the one to be rewritten if no other is named.
  review::Baseline load_baseline(const Notices& notices) const;

  /// Reports stale entries, and writes the baseline if asked. Only a `whole` audit deletes entries.
  void keep_baseline(const audit::Report& report, const review::Triage& triage, bool whole,
                     const Notices& notices) const;

  /// The exit status. `cut_short` says why the audit can't vouch for the rules, if it can't.
  int verdict(const audit::Report& report, const review::Triage& triage, const std::string& cut_short,
              const Notices& notices) const;
};

}  // namespace satbo::cli
