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
#include "report/revision_report.hpp"
#include "rules/limits.hpp"
#include "rules/value_list.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

struct HardenCommand {
  AuditOptions shared;
  std::string output;
  audit::HardenSettings settings;
  bool review = false;

  /// Translated and piped rules are written as they were read.
  std::string original_bytes(const rules::RuleFile& file) const {
    std::error_code unreadable;
    const bool is_copied =
        std::filesystem::is_regular_file(shared.rules, unreadable) && file.source.origin.empty();
    return is_copied ? read_file(shared.rules, rules::kMaxFileBytes) : file.source.text;
  }

  std::string hardened_file(const rules::RuleFile& file, std::string patches) const {
    const std::string& text = file.source.text;
    if (!patches.empty() && !text.empty() && !text.ends_with('\n')) patches.insert(0, "\n");
    const std::string original = original_bytes(file);
    return original + encode_like(original, patches);
  }

  void add_patches(const rules::RuleFile& file, const OpenLog& open, const audit::HardenSettings& chosen,
                   const Notices& notices) const {
    const audit::Hardening result = audit::harden(open.rules, *open.log, chosen, notices);
    write_file(output, hardened_file(file, report::patch_section(result)));
    shared.json ? print_data(report::to_text(report::hardening_json(result)))
                : print_text(report::hardening_text(result, output));
  }

  void revise_patches(const rules::RuleFile& file, const OpenLog& open,
                      const audit::HardenSettings& chosen) const {
    const audit::Review result = audit::review_patches(open.rules, *open.log, chosen);
    if (!output.empty()) write_file(output, report::revised_file(result, original_bytes(file)));
    shared.json ? print_data(report::to_text(report::review_json(result)))
                : print_text(report::review_text(result, output));
  }

  void warn_of_lists_left_behind(const rules::RuleFile& file, const Notices& notices) const {
    for (const rules::Expr& list : file.definitions.lists) {
      const std::string& name = list->list->file();
      std::error_code absent;
      if (!output.empty() && !name.empty() &&
          !std::filesystem::exists(std::filesystem::path(output).parent_path() / name, absent))
        notices.warn(output + " will need a copy of " + name + " beside it");
    }
  }

  int run() const {
    if (output.empty() && !review) throw InputError("--output is required");
    shared.refuse_to_overwrite_log(output);
    if (is_sql_file(output))
      throw InputError("-o: harden writes a rule file; satbo convert turns that into SQL");
    const Notices notices = console_notices();
    const rules::RuleFile file = shared.engine.load(shared.rules, shared.log, true, notices).file;
    std::error_code missing;
    if (!file.source.origin.empty() && std::filesystem::equivalent(shared.rules, output, missing))
      throw InputError("-o: harden writes a rule file, which can't take the place of " + shared.rules);
    warn_of_lists_left_behind(file, notices);
    const OpenLog open = open_log(file, shared.log, LogUse::Explore, notices);
    audit::HardenSettings chosen = settings;
    chosen.audit = shared.settings_for(open.rules);
    review ? revise_patches(file, open, chosen) : add_patches(file, open, chosen, notices);
    return kDone;
  }
};

}  // namespace

Command harden_command() {
  auto command = std::make_shared<HardenCommand>();
  return {
      .name = "harden",
      .summary = "Write the rules with the findings that are safe to enforce, and watches for the rest",
      .details =
          "Patches are backtested forward in time, and enforced as far as one budget for false blocks goes.\n"
          "The new file starts with the old one, untouched.\n\n"
          "Examples:\n"
          "  satbo harden payments.rules payments.csv -o hardened.rules\n"
          "  satbo harden hardened.rules next-month.csv --review -o revised.rules",
      .options = command->shared.with(
          {{"-o,--output", &command->output, "The new rule file; optional with --review", "FILE"},
           {"--max-block",
            &command->settings.max_block,
            "The share of honest traffic that all new rules together may block",
            "SHARE",
            false,
            {},
            {{0, 1}}},
           {"--review", &command->review,
            "Promote, loosen or demote the statements that harden wrote, by a newer log"},
           {"--holdout",
            &command->settings.holdout,
            "The share of the rows that the backtest tries patches on",
            "SHARE",
            false,
            {},
            {{0, 0.9}}}}),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
