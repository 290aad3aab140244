#include "tasks/settings.hpp"

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {
namespace {

std::size_t field_named(const rules::Schema& schema, const std::string& name, const std::string& flag) {
  if (const std::optional<std::size_t> field = find_field(schema, name)) return *field;
  throw InputError(flag + ": " + explain_unknown_field(schema, name));
}

}  // namespace

audit::Settings settings_for(const AuditOptions& options, const LogSource& log, const rules::RuleSet& set) {
  const rules::Schema& schema = set.schema;
  audit::Settings settings;
  for (const std::string& name : options.tamper)
    settings.fields.push_back(field_named(schema, name, "--tamper"));
  settings.amount = amount_named(schema, options.amount);
  if (!options.time_field.empty()) {
    settings.time_field = field_named(schema, options.time_field, "--time-field");
    if (!is_ordered(schema[*settings.time_field].type))
      throw InputError("--time-field: " + options.time_field + " is not a date, a timestamp or a number");
  }
  if (!options.entity.empty()) settings.entity = field_named(schema, options.entity, "--entity");
  settings.bad = bind_bad(set, options.bad);
  for (const std::size_t field : settings.fields) {
    if (schema[field].origin != rules::Origin::Sender)
      throw InputError("--tamper: " + schema[field].name +
                       " is trusted or derived, so no sender can change it");
    if (settings.bad && mentions(settings.bad, field))
      throw InputError("--tamper: " + schema[field].name + " is part of the label that --bad gives");
  }
  settings.quote_identifiers = !options.redact;
  settings.sort_by_coverage = options.sort == "coverage";
  settings.top = options.top;
  settings.method = options.method;
  settings.tolerance = options.tolerance;
  settings.min_coverage = options.min_coverage;
  // Trying all triples is slow, so it is done only where just that is asked for.
  settings.depth = options.depth <= 3 ? options.depth : 2;
  settings.deepest = options.depth;
  settings.time_limit_seconds = options.time_limit_seconds;
  settings.sample_rows = options.sample_rows;
  settings.rounds = static_cast<int>(options.rounds);
  settings.batch = static_cast<int>(options.batch);
  settings.seed = options.seed;
  settings.max_queries = log.max_queries;
  settings.threads = log.threads;
  settings.memory = bytes_named(log.memory);
  return settings;
}

std::optional<std::size_t> amount_named(const rules::Schema& schema, const std::string& name) {
  if (name.empty()) return std::nullopt;
  const std::size_t field = field_named(schema, name, "--amount");
  if (schema[field].type != rules::Type::Number) throw InputError("--amount: " + name + " is not a number");
  return field;
}

rules::Expr bind_bad(const rules::RuleSet& set, const std::string& condition) {
  if (condition.empty()) return nullptr;
  const std::optional<std::size_t> field = find_field(set.schema, trim(condition));
  if (field && set.schema[*field].type == rules::Type::Number)
    return compare(rules::Op::NotEqual, field_ref(set.schema, *field), rules::Number(0));
  return bind_condition(condition, set.schema, "--bad", set.definitions);
}

}  // namespace satbo::tasks
