#include "cli/audit_options.hpp"

#include <filesystem>

#include "base/text.hpp"
#include "database/url.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {

std::vector<Option> AuditOptions::with(const std::vector<Option>& own) {
  std::vector<Option> options{
      {"RULES", &rules, "The rule file, SQL constraints, or another engine's rules", "", true},
      {"LOG", &log.location, "The transactions: a file, - or a database URL", "", true},
      {"--tamper", &tamper, "A field to change; may be repeated. By default, all", "FIELD"},
      amount_option(amount),
      {"--time-field", &time_field, "What makes a row later; by default it is found from the values",
       "FIELD"},
      {"--entity", &entity,
       "The card or account whose rows make one history; by default it is found from the values", "FIELD"},
      bad_option(bad)};
  options.insert(options.end(), own.begin(), own.end());
  options.insert(options.end(),
                 {{"--min-coverage",
                   &settings.min_coverage,
                   "Leave out gaps that cover a smaller share of the rows",
                   "SHARE",
                   false,
                   {},
                   {{0, 1}}},
                  {"--tolerance",
                   &settings.tolerance,
                   "The share of rows that may be mistakes, such as 0.005",
                   "SHARE",
                   false,
                   {},
                   {{0, 0.2}}},
                  {"--depth", &depth, "The most conditions to combine", "N", false, {}, {{0, 3}}},
                  {"--time-limit",
                   &settings.time_limit_seconds,
                   "Stop searching, and go on with the best so far",
                   "SECONDS",
                   false,
                   {},
                   {{0, 1e9}}},
                  {"--sample",
                   &sample,
                   "The most rows to fetch, for examples, relations and first guesses",
                   "N",
                   false,
                   {},
                   {{100, 1e6}}},
                  {"--seed", &seed, "For whatever involves chance", "N"},
                  {"--json", &json, "Print JSON"}});
  engine.add_flags(options);
  log.add_flags(options);
  return options;
}

audit::Settings AuditOptions::settings_for(const rules::RuleSet& set) const {
  const rules::Schema& schema = set.schema;
  audit::Settings result = settings;
  for (const std::string& name : tamper) result.fields.push_back(field_named(schema, name, "--tamper"));
  result.amount = amount_named(schema, amount);
  if (!time_field.empty()) {
    result.time_field = field_named(schema, time_field, "--time-field");
    if (!is_ordered(schema[*result.time_field].type))
      throw InputError("--time-field: " + time_field + " is not a date, a timestamp or a number");
  }
  if (!entity.empty()) result.entity = field_named(schema, entity, "--entity");
  result.bad = bind_bad(set, bad);
  for (const std::size_t field : result.fields) {
    if (schema[field].origin != rules::Origin::Sender)
      throw InputError("--tamper: " + schema[field].name +
                       " is trusted or derived, so no sender can change it");
    if (result.bad && mentions(result.bad, field))
      throw InputError("--tamper: " + schema[field].name + " is part of the label that --bad gives");
  }
  result.threads = static_cast<std::size_t>(log.threads);
  result.depth = static_cast<std::size_t>(depth);
  result.sample_rows = static_cast<std::size_t>(sample);
  result.max_queries = static_cast<std::size_t>(log.database.max_queries);
  result.seed = static_cast<std::uint64_t>(seed);
  return result;
}

void AuditOptions::refuse_to_overwrite_log(const std::string& path) const {
  std::error_code absent;
  if (std::filesystem::equivalent(path, database::file_of(log.location), absent))
    throw InputError(path + ": this is the log; write to another file");
}

std::size_t field_named(const rules::Schema& schema, const std::string& name, const std::string& flag) {
  if (const std::optional<std::size_t> field = find_field(schema, name)) return *field;
  throw InputError(flag + ": " + explain_unknown_field(schema, name));
}

Option amount_option(std::string& name) {
  return {"--amount", &name,
          "The main amount, in which money is measured; by default it is found from the values", "FIELD"};
}

std::optional<std::size_t> amount_named(const rules::Schema& schema, const std::string& name) {
  if (name.empty()) return std::nullopt;
  const std::size_t field = field_named(schema, name, "--amount");
  if (schema[field].type != rules::Type::Number) throw InputError("--amount: " + name + " is not a number");
  return field;
}

Option bad_option(std::string& condition) {
  return {"--bad", &condition, "The rows that are known to be bad, such as status = 'chargeback'",
          "CONDITION"};
}

rules::Expr bind_bad(const rules::RuleSet& set, const std::string& condition) {
  if (condition.empty()) return nullptr;
  const std::optional<std::size_t> field = find_field(set.schema, trim(condition));
  if (field && set.schema[*field].type == rules::Type::Number)
    return compare(rules::Op::NotEqual, field_ref(set.schema, *field), rules::Number(0));
  return bind_condition(condition, set.schema, "--bad", set.definitions);
}

}  // namespace satbo::cli
