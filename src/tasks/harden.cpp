#include "tasks/harden.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "database/url.hpp"
#include "log/folder/listing.hpp"
#include "report/hardening.hpp"
#include "report/revision_report.hpp"
#include "rules/limits.hpp"
#include "rules/value_list.hpp"
#include "satbo/error.hpp"
#include "tasks/options.hpp"
#include "tasks/settings.hpp"

namespace satbo::tasks {
namespace {

/// Translated and piped rules are written as they were read.
std::string original_bytes(const std::string& path, const rules::RuleFile& file) {
  std::error_code unreadable;
  const bool is_copied = std::filesystem::is_regular_file(path, unreadable) && file.source.origin.empty();
  return is_copied ? read_file(path, rules::kMaxFileBytes) : file.source.text;
}

std::string with_patches(const std::string& original, const std::string& text, std::string patches) {
  if (!patches.empty() && !text.empty() && !text.ends_with('\n')) patches.insert(0, "\n");
  if (text.empty() && patches.starts_with('\n')) patches.erase(0, 1);
  return original + encode_like(original, patches);
}

void check_output(const HardenRequest& request, const rules::RuleFile& file, const Notices& notices) {
  const std::string& output = request.output;
  if (output.empty()) return;
  std::error_code absent;
  for (const std::string& location : request.log.locations) {
    if (std::filesystem::equivalent(output, database::file_of(location), absent) ||
        log::is_data_in_folder(output, location))
      throw InputError(output + ": this is the log; write to another file");
  }
  if (is_sql_file(output))
    throw InputError(output + ": harden writes a rule file; satbo convert turns that into SQL");
  if (!file.source.origin.empty() && std::filesystem::equivalent(request.rules.path, output, absent))
    throw InputError("harden writes a rule file, which can't take the place of " + request.rules.path);
  for (const rules::Expr& list : file.definitions.lists) {
    const std::string& name = list->list->file();
    if (!name.empty() && !std::filesystem::exists(std::filesystem::path(output).parent_path() / name, absent))
      notices.warn(fmt::format("{} will need a copy of {} beside it", output, name));
  }
}

}  // namespace

Json Hardened::json() const {
  const auto* review = std::get_if<audit::Review>(&outcome);
  return review != nullptr ? report::review_json(*review)
                           : report::hardening_json(std::get<audit::Hardening>(outcome));
}

std::string Hardened::text(const std::string& output) const {
  const auto* review = std::get_if<audit::Review>(&outcome);
  return review != nullptr ? report::review_text(*review, output)
                           : report::hardening_text(std::get<audit::Hardening>(outcome), output);
}

Hardened run_harden(const HardenRequest& request, const Notices& notices) {
  const HardenOptions& options = request.options;
  validate(options);
  validate(options.audit);
  const rules::RuleFile file = load_rules(request.rules, request.log, true, notices).file;
  check_output(request, file, notices);
  const std::string original = original_bytes(request.rules.path, file);
  const OpenLog open = open_log(file, request.log, LogUse::Explore, notices);
  const audit::HardenSettings settings{.audit = settings_for(options.audit, request.log, open.rules),
                                       .holdout = options.holdout,
                                       .max_block = options.max_block};
  if (options.review) {
    const audit::Review review = audit::review_patches(open.rules, *open.log, settings);
    return {review, report::revised_file(review, original)};
  }
  const audit::Hardening hardening = audit::harden(open.rules, *open.log, settings, notices);
  return {hardening, with_patches(original, file.source.text, report::patch_section(hardening))};
}

}  // namespace satbo::tasks
