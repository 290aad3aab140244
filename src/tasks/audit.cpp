#include "tasks/audit.hpp"

#include "audit/audit.hpp"
#include "report/audit_json.hpp"
#include "report/audit_text.hpp"
#include "report/html/page.hpp"
#include "report/native_report.hpp"
#include "tasks/options.hpp"
#include "tasks/settings.hpp"

namespace satbo::tasks {

Json Audited::json() const {
  Json json = report::audit_json(report, redact);
  report::add_native_json(natives, json);
  return json;
}

std::string Audited::text(bool full) const {
  return report::audit_text(report, {.redact = redact, .full = full, .natives = natives});
}

std::string Audited::html(const review::Triage& triage) const {
  return report::audit_html(report, triage, redact, natives);
}

std::string Audited::html() const {
  return html(review::triage(report, {}));
}

Audited run_audit(const AuditRequest& request, const Notices& notices) {
  validate(request.options);
  const importers::Imported imported = load_rules(request.rules, request.log, true, notices);
  Audited audited{.open = open_log(imported.file, request.log, LogUse::Explore, notices),
                  .redact = request.options.redact};
  const auto& [set, rows] = audited.open;
  audited.report = audit::audit_log(set, *rows, settings_for(request.options, request.log, set), notices);
  audited.natives = review::in_native_terms(audited.report, imported.outline);
  return audited;
}

}  // namespace satbo::tasks
