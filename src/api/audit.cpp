#include "satbo/audit.hpp"

#include <nlohmann/json.hpp>

#include "audit/audit.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "database/database_log.hpp"
#include "database/url.hpp"
#include "importers/importer.hpp"
#include "log/file_log.hpp"
#include "report/audit_json.hpp"
#include "rules/binder.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"

namespace satbo {
namespace {

Notices notices_for(const Warn& warn) {
  return warn ? Notices{.warn = warn} : Notices();
}

audit::Settings settings_for(const AuditOptions& options, const rules::Schema& schema) {
  const std::string& method = options.method;
  if (method != "auto" && method != "exact" && method != "adaptive" && method != "sat-bo") {
    throw InputError("method: expected auto, exact, adaptive or sat-bo, not '" + method + "'");
  }
  if (!(options.tolerance >= 0 && options.tolerance <= 0.2))
    throw InputError("tolerance: expected a share from 0 to 0.2");
  if (options.top == 0 || !(options.time_limit_seconds >= 0))
    throw InputError("top must be positive, and time_limit_seconds not negative");
  audit::Settings settings{.top = std::min<std::size_t>(options.top, 1000),
                           .method = method,
                           .tolerance = options.tolerance,
                           .time_limit_seconds = options.time_limit_seconds,
                           .max_queries = options.max_queries,
                           .seed = options.seed};
  for (const std::string& name : options.tamper) {
    const std::optional<std::size_t> field = find_field(schema, name);
    if (!field) throw InputError("tamper: " + explain_unknown_field(schema, name));
    settings.fields.push_back(*field);
  }
  return settings;
}

Gap public_gap(const audit::Gap& gap, const audit::Report& report) {
  const rules::Field& field = report.rules.schema[gap.field()];
  const rules::Value& value = gap.example.changed[gap.field()];
  return {.field = field.name,
          .kind = std::string(name_of(gap.kind)),
          .shallow = gap.shallow,
          .summary = describe(gap, report.rules.schema),
          .precondition = print(gap.precondition),
          .action = print(gap.action),
          .covered = gap.covered,
          .coverage = report.share(gap.covered),
          .proved = gap.proved,
          .patch = print(gap.patch),
          .short_patch = print(gap.short_patch),
          .example_row = gap.example.row_number,
          .example_value = rules::is_null(value) ? std::nullopt : std::optional(field.format(value))};
}

}  // namespace

struct Rules::Parsed {
  rules::RuleFile file;
};

Rules::Rules(std::shared_ptr<const Parsed> parsed) : parsed_(std::move(parsed)) {}

Rules Rules::load(const std::string& path, const Warn& warn) {
  const Notices notices = notices_for(warn);
  importers::Imported imported = importers::import_source(rules::read_source(path, notices), {}, notices);
  if (imported.outline.is_model())
    throw InputError(path + ": a model needs --accept; turn it into rules with satbo convert");
  return Rules(std::make_shared<Parsed>(Parsed{std::move(imported.file)}));
}

Rules Rules::parse(const std::string& text, const std::string& name) {
  return Rules(std::make_shared<Parsed>(Parsed{rules::parse_rules({name, text})}));
}

AuditReport Rules::audit(const std::string& log, const AuditOptions& options) const {
  const Notices notices = notices_for(options.warn);
  const rules::RuleFile& file = parsed_->file;
  std::shared_ptr<log::Log> opened =
      database::is_url(log)
          ? database::open_database(log, file, {.table = options.table, .max_queries = options.max_queries},
                                    notices)
          : log::open_file(log, file, {}, notices);
  const rules::RuleSet bound = bind_rules(file, opened->schema(), notices);
  opened = with_windows(std::move(opened), bound.schema);
  const audit::Report found = audit::audit_log(bound, *opened, settings_for(options, bound.schema), notices);
  AuditReport result{.rows = found.rows,
                     .accepted = found.accepted,
                     .optimal = found.completeness.is_whole(),
                     .json = report::to_text(report::audit_json(found, false))};
  for (const audit::Gap& gap : found.gaps) result.gaps.push_back(public_gap(gap, found));
  return result;
}

}  // namespace satbo
