#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "logic/cnf.hpp"
#include "rules/binder.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "search/dimacs.hpp"
#include "sql/export.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::cli {
namespace {

constexpr const char* kChooseDialect =
    "choose --dialect postgresql, sqlite or clickhouse; no other SQL can be written";

struct ConvertOptions {
  std::string input;
  std::string output;
  std::string dialect;
  std::string table;
  RuleOptions engine;
  bool skip_untranslatable = false;
  bool json = false;
};

std::string extension_of(const std::string& path) {
  return to_lower(std::filesystem::path(path).extension().string());
}

std::string as_dimacs(const rules::RuleSet& rules, const Notices& notices) {
  logic::Cnf cnf = logic::encode_cnf(rules.schema, rules_in_force(rules));
  std::vector<std::string> comments{
      "The solutions are the patterns of accepted transactions. A variable is true where its condition is."};
  if (!cnf.exact)
    notices.warn("the arithmetic could not be spelt out in full: some solutions may match no transaction");
  for (std::size_t i = 0; i < cnf.meanings.size(); ++i)
    comments.push_back(fmt::format("{} {}", i + 1, print(cnf.meanings[i])));
  return search::write_dimacs({static_cast<int>(cnf.meanings.size()), std::move(cnf.clauses)}, comments);
}

int run_convert(const ConvertOptions& options) {
  const Notices notices = console_notices();
  const bool from_sql = tasks::is_sql_file(options.input);
  std::string format = extension_of(options.output);
  if (options.output == "-") format = from_sql || options.dialect.empty() ? ".rules" : ".sql";
  if (format != ".rules" && format != ".sql" && format != ".cnf")
    throw InputError("-o: the name must end in .rules, .sql or .cnf, or be - for standard output");
  const std::optional<sql::Dialect> dialect = sql::dialect_named(options.dialect);
  const std::optional<sql::ScriptDialect> to_read =
      format == ".sql" ? std::nullopt : sql::script_dialect_named(options.dialect);
  if (format == ".sql" && !dialect) throw InputError(kChooseDialect);
  if (from_sql && format != ".sql" && dialect && !to_read)
    throw InputError(options.input + ": ClickHouse's SQL can't be read as rules");
  if (options.json && options.output == "-") throw InputError("--json and -o - both need standard output");
  std::error_code missing;
  if (std::filesystem::equivalent(options.input, options.output, missing))
    throw InputError("-o names the input; choose another file");

  const auto [file, outline] =
      tasks::load_rules({.path = options.input, .options = options.engine},
                        {.sql = {options.table, to_read, options.skip_untranslatable}}, notices);
  if (format == ".rules" && outline.format == importers::Format::Rules) {
    throw InputError(options.output == "-"
                         ? kChooseDialect
                         : options.input +
                               ": only a .sql file, or another engine's rules, converts to rules");
  }
  if (format != ".rules" && outline.is_model() && options.engine.accept.empty())
    throw InputError(options.input +
                     ": say with --accept which of the model's outcomes let a transaction through");
  const rules::RuleSet rules = bind_alone(file, notices);
  std::string text = file.source.text;
  if (format == ".sql" && dialect) {
    text = sql::export_rules(rules, *dialect,
                             sql::TableName::parse(options.table.empty() ? "transactions" : options.table),
                             notices);
  }

  if (format == ".cnf") text = as_dimacs(rules, notices);

  if (options.output == "-") {
    write_output(text);
    return kDone;
  }
  write_file(options.output, text);
  if (options.json) {
    print_data(fmt::format(R"({{"schema": 1, "fields": {}, "rules": {}}})", rules.schema.size(),
                           rules.rules.size()));
  } else {
    print_text(fmt::format("Wrote {} and {} to {}.\n", count_of(rules.schema.size(), "field"),
                           count_of(rules.rules.size(), "rule"), options.output));
  }
  return kDone;
}

}  // namespace

Command convert_command() {
  auto options = std::make_shared<ConvertOptions>();
  Command convert{
      .name = "convert",
      .summary = "Turn SQL constraints or another engine's rules into rules, or rules into SQL or DIMACS",
      .details =
          "The names' endings say what to convert:\n"
          "  satbo convert schema.sql -o payments.rules\n"
          "  satbo convert payments.rules -o deploy.sql --dialect postgresql --table payments\n"
          "  satbo convert payments.rules -o payments.cnf",
      .options = {{"INPUT", &options->input,
                   "A rule file, a .sql file of CREATE TABLE and ALTER TABLE, or another engine's rules", "",
                   true},
                  {"-o,--output", &options->output, "The file to write; - for standard output", "FILE", true},
                  {"--dialect",
                   &options->dialect,
                   "The SQL to write; or to read, where the file doesn't show it",
                   "NAME",
                   false,
                   {"postgresql", "sqlite", "clickhouse", "mysql", "mariadb", "sqlserver"}},
                  {"--table", &options->table, "The table to read, or to write SQL for (transactions)",
                   "NAME"},
                  {"--skip-untranslatable", &options->skip_untranslatable,
                   "Leave out constraints that can't become rules, with a warning"},
                  {"--json", &options->json, "Report as JSON"}},
      .run = [options] { return run_convert(*options); }};
  convert.options = convert.options + tasks::options_of(options->engine);
  return convert;
}

}  // namespace satbo::cli
