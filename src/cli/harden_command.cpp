#include <nlohmann/json.hpp>

#include <filesystem>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "cli/audit_options.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/rule_input.hpp"
#include "report/audit_json.hpp"
#include "report/hardening.hpp"
#include "rules/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

struct HardenCommand {
  AuditOptions shared;
  std::string output;
  std::string time_field;
  double holdout = audit::HardenSettings().holdout;

  /// The original bytes, then the patches. SQL constraints and piped rules are written as they were read.
  std::string hardened_file(const rules::RuleFile& file, std::string patches) const {
    const std::string& text = file.source.text;
    if (!patches.empty() && !text.empty() && !text.ends_with('\n')) patches.insert(0, "\n");
    std::error_code unreadable;
    const bool is_copied =
        std::filesystem::is_regular_file(shared.rules, unreadable) && !is_sql_file(shared.rules);
    const std::string original = is_copied ? read_file(shared.rules, rules::kMaxFileBytes) : text;
    return original + encode_like(original, patches);
  }

  int run() const {
    shared.refuse_to_overwrite_log(output);
    if (is_sql_file(output))
      throw InputError("-o: harden writes a rule file; satbo convert turns that into SQL");
    const Notices notices = console_notices();
    const rules::RuleFile file = load_rules(shared.rules, notices, shared.log.database.table);
    const OpenLog open = open_log(file, shared.log, LogUse::Explore, notices);
    audit::HardenSettings settings{.audit = shared.settings_for(open.rules.schema), .holdout = holdout};
    if (!time_field.empty()) settings.time_field = field_named(open.rules.schema, time_field, "--time-field");
    const audit::Hardening result = audit::harden(open.rules, open.log, settings, notices);
    write_file(output, hardened_file(file, report::patch_section(result)));
    if (shared.json) {
      print_data(report::to_text(report::hardening_json(result)));
    } else {
      print_text(report::hardening_text(result, output));
    }
    return kDone;
  }
};

}  // namespace

Command harden_command() {
  auto command = std::make_shared<HardenCommand>();
  return {
      .name = "harden",
      .summary = "Write the rules with a backtested patch for each well-evidenced gap",
      .details =
          "Patches are learnt from the earlier part of the log and tried on the later part; those that block "
          "later\n"
          "rows are loosened or dropped. The new file starts with the old one, untouched.\n\n"
          "Example:\n"
          "  satbo harden payments.rules payments.csv --time-field created_at -o hardened.rules",
      .options = command->shared.with({{"-o,--output", &command->output, "The new rule file", "FILE", true},
                                       {"--time-field", &command->time_field,
                                        "What makes a row later; by default, its place in the log", "FIELD"},
                                       {"--holdout",
                                        &command->holdout,
                                        "The share of the rows kept for the backtest",
                                        "SHARE",
                                        false,
                                        {},
                                        {{0, 0.9}}}}),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
