#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <memory>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/log_options.hpp"
#include "cli/outputs.hpp"
#include "cli/rule_input.hpp"
#include "log/csv_writer.hpp"
#include "log/verdicts.hpp"
#include "report/sarif.hpp"

namespace satbo::cli {
namespace {

struct CheckOptions {
  std::string rules;
  LogOptions log;
  std::string sarif_path;
  bool rows = false;
  bool rejected = false;
  bool fail_on_reject = false;
  bool json = false;
};

std::string json_string(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// Lists rows as they are read, since there may be more than memory holds: as CSV, or as the start of the
/// JSON.
class RowLister {
 public:
  RowLister(const OpenLog& open, const CheckOptions& options) : open_(open), options_(options) {
    if (options.json) {
      text_ = R"({"schema": 1, "verdicts": [)";
      return;
    }
    for (const char* heading : {"row", "accepted"}) csv_.text(heading);
    for (const rules::Rule& rule : open.rules.rules) csv_.text(printable(rule.name));
    for (const rules::Field& field : open.rules.schema) csv_.text(printable(field.name));
    csv_.end_row();
  }

  log::VerdictCounts list_all() {
    log::VerdictCounts counts{.rules = std::vector<log::RuleCounts>(open_.rules.rules.size())};
    open_.log->scan([&](const log::Table& block) {
      const log::Verdicts verdicts(open_.rules.rules, block);
      counts.add(verdicts.counts());
      for (std::size_t row = 0; row < block.size(); ++row) {
        if (options_.rejected && verdicts.accepts(row)) continue;
        options_.json ? add_json(block, verdicts, row) : add_csv(block, verdicts, row);
      }
      flush();
    });
    if (options_.json) text_ += "],\n ";
    flush();
    return counts;
  }

 private:
  void flush() {
    clear_progress();
    write_output(options_.json ? std::exchange(text_, {}) : csv_.take());
  }

  void add_csv(const log::Table& block, const log::Verdicts& verdicts, std::size_t row) {
    csv_.text(open_.log->has_row_numbers() ? std::to_string(block.row_number(row)) : "");
    csv_.text(verdicts.accepts(row) ? "true" : "false");
    for (std::size_t rule = 0; rule < open_.rules.rules.size(); ++rule)
      csv_.text(name_of(verdicts.of(rule, row)));
    for (std::size_t field = 0; field < open_.rules.schema.size(); ++field) {
      rules::Value value = block.value(row, field);
      if (auto* text = std::get_if<std::string>(&value)) *text = printable(*text, true);
      csv_.value(value, open_.rules.schema[field]);
    }
    csv_.end_row();
  }

  void add_json(const log::Table& block, const log::Verdicts& verdicts, std::size_t row) {
    text_ += fmt::format(R"({}{{"row": {}, "accepted": {}, "rules": [)", std::exchange(separator_, ",\n  "),
                         open_.log->has_row_numbers() ? std::to_string(block.row_number(row)) : "null",
                         verdicts.accepts(row));
    for (std::size_t rule = 0; rule < open_.rules.rules.size(); ++rule) {
      text_.append(rule == 0 ? "\"" : ", \"").append(name_of(verdicts.of(rule, row))).append("\"");
    }
    text_ += R"(], "values": {)";
    for (std::size_t i = 0; i < open_.rules.schema.size(); ++i) {
      const rules::Field& field = open_.rules.schema[i];
      const rules::Value value = block.value(row, i);
      text_ += fmt::format("{}{}: {}", i == 0 ? "" : ", ", json_string(field.name),
                           rules::is_null(value) ? "null" : json_string(field.format(value)));
    }
    text_ += "}}";
  }

  const OpenLog& open_;
  const CheckOptions& options_;
  log::CsvWriter csv_;
  std::string text_;
  std::string_view separator_ = "\n  ";
};

/// The keys that follow "schema" and "verdicts", and the closing brace.
std::string counts_as_json(const std::vector<rules::Rule>& rules, const log::VerdictCounts& counts) {
  std::string text = fmt::format(R"("rows": {}, "accepted": {}, "rules": [)", counts.rows, counts.accepted);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    const log::RuleCounts& rule = counts.rules[i];
    text += fmt::format(R"({}{{"name": {}, "pass": {}, "not_pass": {}, "not_trigger": {}, "undecided": {}}})",
                        i == 0 ? "\n  " : ",\n  ", json_string(rules[i].name), rule.pass, rule.not_pass,
                        rule.not_trigger, rule.undecided);
  }
  return text + "]}";
}

std::string counts_as_text(const std::vector<rules::Rule>& rules, const log::VerdictCounts& counts) {
  std::string text =
      fmt::format("{} of {} accepted", with_commas(counts.accepted), count_of(counts.rows, "row"));
  if (counts.rows > 0)
    text += fmt::format(" ({})", percent(static_cast<double>(counts.accepted) / counts.rows));
  text += ".\n";
  if (rules.empty()) return text;
  std::size_t name_width = 4;
  for (const rules::Rule& rule : rules)
    name_width = std::max(name_width, character_count(printable(rule.name)));
  const std::size_t width = with_commas(counts.rows).size();
  const auto add_line = [&](const std::string& name, const std::array<std::string, 4>& cells) {
    text += fmt::format("\n{}{}  {:>{}}  {:>{}}  {:>{}}  {:>{}}", name,
                        std::string(name_width - character_count(name), ' '), cells[0],
                        std::max<std::size_t>(width, 4), cells[1], std::max<std::size_t>(width, 8), cells[2],
                        std::max<std::size_t>(width, 11), cells[3], std::max<std::size_t>(width, 9));
  };
  add_line("Rule", {"Pass", "Not Pass", "Not Trigger", "Undecided"});
  for (std::size_t i = 0; i < rules.size(); ++i) {
    const log::RuleCounts& rule = counts.rules[i];
    add_line(printable(rules[i].name), {with_commas(rule.pass), with_commas(rule.not_pass),
                                        with_commas(rule.not_trigger), with_commas(rule.undecided)});
  }
  if (std::ranges::any_of(counts.rules, [](const log::RuleCounts& rule) { return rule.undecided > 0; })) {
    text += "\n\nUndecided rows are among the passes: a value was missing, so the rule could not fail.";
  }
  return text + "\n";
}

int run_check(const CheckOptions& options) {
  check_outputs({options.sarif_path}, {options.rules, options.log.location});
  const Notices notices = console_notices();
  const OpenLog open = open_log(load_rules(options.rules, notices, options.log.database.table), options.log,
                                LogUse::Count, notices);
  const bool lists_rows = options.rows || options.rejected;
  const log::VerdictCounts counts =
      lists_rows ? RowLister(open, options).list_all() : log::count_verdicts(open.rules.rules, *open.log);
  if (open.rules.rules.empty()) notices.warn(open.rules.source.name + ": there are no rules");
  if (counts.rows == 0)
    notices.warn(options.log.where.empty() ? "the log has no rows" : "no row meets --where");
  if (!options.sarif_path.empty()) write_file(options.sarif_path, report::check_sarif(counts, open.rules));
  if (options.json) {
    print_data((lists_rows ? "" : R"({"schema": 1, )") + counts_as_json(open.rules.rules, counts));
  } else if (!lists_rows) {
    print_text(counts_as_text(open.rules.rules, counts));
  }
  return options.fail_on_reject && counts.accepted < counts.rows ? kGateTripped : kDone;
}

}  // namespace

Command check_command() {
  auto options = std::make_shared<CheckOptions>();
  Command command{
      .name = "check",
      .summary = "Count what each rule passes and rejects in a log",
      .details =
          "A rule is Not Trigger unless its IF is true, Not Pass if its body is then false, and otherwise "
          "Pass.\n"
          "A row is accepted when no rule gives Not Pass.\n\n"
          "Examples:\n"
          "  satbo check bank.rules bank.csv\n"
          "  satbo check bank.rules bank.csv --rejected > rejected.csv",
      .options = {{"RULES", &options->rules, "The rule file", "", true},
                  {"LOG", &options->log.location,
                   "CSV or JSON Lines, a database URL, or - for standard input", "", true},
                  {"--rows", &options->rows, "List every row's verdicts: as CSV, or within the JSON"},
                  {"--rejected", &options->rejected, "The same, for the rejected rows alone"},
                  {"--fail-on-reject", &options->fail_on_reject, "Exit with status 1 if any row is rejected"},
                  sarif_option(options->sarif_path),
                  {"--json", &options->json, "Print JSON"}},
      .run = [options] { return run_check(*options); }};
  options->log.add_flags(command.options);
  return command;
}

}  // namespace satbo::cli
