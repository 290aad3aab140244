#include <algorithm>
#include <set>

#include "api/results.hpp"
#include "rules/parser.hpp"
#include "satbo/audit.hpp"
#include "tasks/audit.hpp"
#include "tasks/call.hpp"
#include "tasks/check.hpp"
#include "tasks/diff.hpp"
#include "tasks/harden.hpp"
#include "tasks/lint.hpp"
#include "tasks/options.hpp"

namespace satbo {
namespace {

/// Callers say "no limit" with SIZE_MAX or infinity.
AuditOptions capped(AuditOptions options) {
  options.top = std::min(options.top, tasks::kMostGapsAField);
  options.time_limit_seconds = std::min(options.time_limit_seconds, tasks::kLongestSeconds);
  return options;
}

tasks::LogInput log_for(LogSource log, const AuditOptions& options) {
  if (!options.table.empty()) log.table = options.table;
  if (options.max_queries != AuditOptions().max_queries)
    log.max_queries = std::clamp<std::size_t>(options.max_queries, 1, tasks::kMostQueries);
  return {std::move(log)};
}

}  // namespace

struct Rules::Parsed {
  tasks::RuleInput input;
  /// Another engine's rules are read again for each log, and would repeat these.
  std::set<std::string> warnings;

  template <class Options, class Task>
  auto call(const Options& options, const Task& task) const {
    const auto warn = [&](const std::string& message) {
      if (options.warn && !warnings.contains(message)) options.warn(message);
    };
    std::invoke_result_t<Task, Notices> report;
    tasks::call(input.options.now, warn, options.cancelled,
                [&](const Notices& notices) { report = task(notices); });
    return report;
  }
};

Rules::Rules(std::shared_ptr<const Parsed> parsed) : parsed_(std::move(parsed)) {}

Rules Rules::load(const std::string& path, const Warn& warn, const RuleOptions& options) {
  Parsed parsed{{.options = options}};
  const auto remember = [&](const std::string& message) {
    parsed.warnings.insert(message);
    if (warn) warn(message);
  };
  tasks::call(options.now, remember, {}, [&](const Notices& notices) {
    parsed.input.text = rules::read_source(path, notices);
    importers::Imported imported = load_rules(parsed.input, {}, true, notices);
    const importers::Format format = imported.outline.format;
    if (format == importers::Format::Rules || format == importers::Format::Sql)
      parsed.input.imported = std::move(imported);
  });
  return Rules(std::make_shared<Parsed>(std::move(parsed)));
}

Rules Rules::parse(const std::string& text, const std::string& name, const RuleOptions& options) {
  Parsed parsed{{.options = options}};
  tasks::call(options.now, {}, {}, [&](const Notices&) {
    parsed.input.imported = {rules::parse_rules({name, text})};
    tasks::refuse_idle_options(options, {});
  });
  return Rules(std::make_shared<Parsed>(std::move(parsed)));
}

CheckReport Rules::check(const LogSource& log, const CheckOptions& options) const {
  return parsed_->call(options, [&](const Notices& notices) {
    return api::check_report(tasks::run_check({parsed_->input, {log}, options}, notices).json());
  });
}

AuditReport Rules::audit(const LogSource& log, const AuditOptions& options) const {
  return parsed_->call(options, [&](const Notices& notices) {
    const tasks::Audited audited =
        tasks::run_audit({parsed_->input, log_for(log, options), capped(options)}, notices);
    AuditReport report = api::audit_report(audited.json());
    if (options.html) report.html = audited.html();
    return report;
  });
}

AuditReport Rules::audit(const std::string& log, const AuditOptions& options) const {
  return audit(LogSource(log), options);
}

AuditReport Rules::audit(const char* log, const AuditOptions& options) const {
  return audit(LogSource(log), options);
}

HardenReport Rules::harden(const LogSource& log, const HardenOptions& options) const {
  return parsed_->call(options.audit, [&](const Notices& notices) {
    tasks::HardenRequest request{parsed_->input, log_for(log, options.audit), options};
    request.options.audit = capped(options.audit);
    const tasks::Hardened hardened = run_harden(request, notices);
    HardenReport report = api::harden_report(hardened.json());
    report.rules = hardened.bytes;
    return report;
  });
}

LintReport Rules::lint(const LintOptions& options) const {
  return parsed_->call(options, [&](const Notices& notices) {
    return api::lint_report(tasks::run_lint({parsed_->input, options}, notices).json());
  });
}

DiffReport Rules::diff(const Rules& newer, const LogSource& log, const DiffOptions& options) const {
  return newer.parsed_->call(options, [&](const Notices& notices) {
    return api::diff_report(
        tasks::run_diff({parsed_->input, newer.parsed_->input, {log}, options}, notices).json());
  });
}

}  // namespace satbo
