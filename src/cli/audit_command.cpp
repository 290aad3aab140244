#include <nlohmann/json.hpp>

#include "audit/audit.hpp"
#include "base/files.hpp"
#include "cli/audit_options.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/rule_input.hpp"
#include "report/audit_json.hpp"
#include "report/audit_text.hpp"
#include "report/synthetic.hpp"

namespace satbo::cli {
namespace {

struct AuditCommand {
  AuditOptions shared;
  std::int64_t top = static_cast<std::int64_t>(shared.settings.top);
  std::int64_t rounds = shared.settings.rounds;
  std::int64_t batch = shared.settings.batch;
  std::string synthetic_path;
  std::int64_t synthetic_rows = 1000;
  bool full = false;
  bool redact = false;

  int run() const {
    shared.refuse_to_overwrite_log(synthetic_path);
    const Notices notices = console_notices();
    const OpenLog open = open_log(load_rules(shared.rules, notices), shared.log, LogUse::Explore, notices);
    audit::Settings settings = shared.settings_for(open.rules.schema);
    settings.top = static_cast<std::size_t>(top);
    settings.rounds = static_cast<int>(rounds);
    settings.batch = static_cast<int>(batch);
    const audit::Report result = audit::audit_log(open.rules, *open.log, settings, notices);

    std::optional<audit::Synthetic> synthetic;
    if (!synthetic_path.empty()) {
      synthetic =
          audit::synthesize(result, *open.log, static_cast<std::size_t>(synthetic_rows), settings.seed);
      write_file(synthetic_path, report::synthetic_csv(*synthetic, open.rules.schema));
    }
    if (shared.json) {
      nlohmann::ordered_json json = report::audit_json(result, redact);
      if (synthetic) json["synthetic"] = report::synthetic_json(*synthetic);
      print_data(report::to_text(json));
    } else {
      report::TextOptions text{.redact = redact};
      if (full) text.in_full = SIZE_MAX;
      print_text(report::audit_text(result, text) +
                 (synthetic ? "\n" + report::synthetic_text(*synthetic, synthetic_path) : ""));
    }
    return kDone;
  }
};

}  // namespace

Command audit_command() {
  auto command = std::make_shared<AuditCommand>();
  return {
      .name = "audit",
      .summary = "Find the one-field changes that no rule catches, with a patch for each",
      .details =
          "A gap is a change to one field that every rule lets through, and that no accepted row of the log "
          "resembles.\n"
          "It is a question for the rules' owner, not proof of fraud; its patch is a proposal.\n\n"
          "Examples:\n"
          "  satbo audit payments.rules payments.csv\n"
          "  satbo audit payments.rules payments.csv --tamper amount --json\n"
          "  satbo audit payments.rules postgresql://host/db --table payments --max-queries 15",
      .options = command->shared.with(
          {{"--top", &command->top, "The most gaps for each field", "N", false, {}, {{1, 1000}}},
           {"--full", &command->full, "Tell every gap in full, not just the first few"},
           {"--redact", &command->redact, "Leave the example rows out"},
           {"--method",
            &command->shared.settings.method,
            "auto is exact wherever the grouped counts can be fetched, else adaptive",
            "NAME",
            false,
            {"auto", "exact", "adaptive", "sat-bo"}},
           {"--rounds",
            &command->rounds,
            "For adaptive and sat-bo: rounds of questions, one scan each",
            "N",
            false,
            {},
            {{1, 1000}}},
           {"--batch",
            &command->batch,
            "For adaptive and sat-bo: candidates a field and round",
            "N",
            false,
            {},
            {{1, 1000}}},
           {"--synthetic", &command->synthetic_path,
            "Write tampered transactions as CSV, for your own staging system", "FILE"},
           {"--synthetic-rows", &command->synthetic_rows, "How many, at most", "N", false, {}, {{1, 1e6}}}}),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
