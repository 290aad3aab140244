#include <memory>

#include "base/files.hpp"
#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/first_rules.hpp"
#include "report/audit_json.hpp"
#include "satbo/error.hpp"
#include "tasks/harden.hpp"

namespace satbo::cli {
namespace {

struct HardenCommand {
  tasks::HardenRequest request;
  bool json = false;

  int run() {
    if (!settle_rules_and_log(request.rules, request.log) && request.options.review)
      throw InputError("--review needs the rules that an earlier harden wrote, before the LOG");
    if (request.output.empty() && !request.options.review)
      throw InputError("--output is required: name the new rule file, as in -o new.rules");
    const tasks::Hardened hardened = run_harden(request, console_notices());
    if (!request.output.empty()) write_file(request.output, hardened.bytes);
    json ? print_data(report::to_text(hardened.json())) : print_text(hardened.text(request.output));
    return kDone;
  }
};

}  // namespace

Command harden_command() {
  auto command = std::make_shared<HardenCommand>();
  tasks::HardenRequest& request = command->request;
  return {
      .name = "harden",
      .summary = "Write the rules with the findings that are safe to enforce, and watches for the rest",
      .details =
          "Patches are backtested forward in time, and enforced as far as one budget for false blocks goes.\n"
          "The new file starts with the old one, untouched.\n\n"
          "Examples:\n"
          "  satbo harden payments.csv -o first.rules\n"
          "  satbo harden payments.rules payments.csv -o hardened.rules\n"
          "  satbo harden hardened.rules next-month.csv --review -o revised.rules",
      .options = with_log_and_any_rules(
          request.rules, request.log,
          Options{{"-o,--output", &request.output, "The new rule file; optional with --review", "FILE"},
                  json_option(command->json)} +
              tasks::options_of(request.options)),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
