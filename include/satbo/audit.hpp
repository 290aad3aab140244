#pragma once

#include <memory>
#include <string>

#include "satbo/error.hpp"
#include "satbo/options.hpp"
#include "satbo/results.hpp"

namespace satbo {

/// A parsed rule file. It never changes, and copies share it, so several threads may use one. Each call does
/// what the command of its name does, and throws InputError, ExternalError or Cancelled.
class SATBO_API Rules {
 public:
  /// A rule file, SQL constraints, or another engine's rules. InputError names the line of a fault.
  static Rules load(const std::string& path, const Warn& warn = {}, const RuleOptions& options = {});
  /// The rule language alone. `name` stands for the file in messages. Empty text is no rules yet.
  static Rules parse(const std::string& text, const std::string& name = "rules",
                     const RuleOptions& options = {});

  CheckReport check(const LogSource& log, const CheckOptions& options = {}) const;

  AuditReport audit(const LogSource& log, const AuditOptions& options = {}) const;
  /// `log` is a file, "-" or a database URL.
  AuditReport audit(const std::string& log, const AuditOptions& options = {}) const;
  AuditReport audit(const char* log, const AuditOptions& options = {}) const;

  /// Writes no file: the new rules are in the report.
  HardenReport harden(const LogSource& log, const HardenOptions& options = {}) const;

  LintReport lint(const LintOptions& options = {}) const;

  /// What would change if `newer` took the place of these rules. The log may be left out.
  DiffReport diff(const Rules& newer, const LogSource& log = {}, const DiffOptions& options = {}) const;

 private:
  struct Parsed;
  explicit Rules(std::shared_ptr<const Parsed> parsed);
  std::shared_ptr<const Parsed> parsed_;
};

}  // namespace satbo
