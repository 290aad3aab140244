#include "tasks/call.hpp"

#include <algorithm>
#include <ctime>
#include <regex>

#include "base/run.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {
namespace {

std::vector<std::string> shared_flags() {
  LogSource log;
  RuleOptions rules;
  CheckOptions check;
  AuditOptions audit;
  HardenOptions harden;
  std::vector<std::string> flags{now_option(rules.now).names};
  for (const Option& option :
       options_of(log) + options_of(rules) + options_of(check) + options_of(audit) + options_of(harden))
    flags.push_back(option.names);
  return flags;
}

std::string in_library_terms(std::string_view message) {
  static const std::vector<std::string> flags = shared_flags();
  std::string text = without_passwords(message);
  for (std::size_t at = text.find("--"); at != std::string::npos; at = text.find("--", at + 1)) {
    const std::string word = text.substr(at, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-", at) - at);
    const bool starts_word = at == 0 || text[at - 1] == ' ' || text[at - 1] == '\n';
    if (starts_word && std::ranges::count(flags, word) > 0) text.replace(at, word.size(), keyword_for(word));
  }
  return text;
}

}  // namespace

std::string without_passwords(std::string_view message) {
  constexpr std::size_t kLongestMessage = 4000;  // std::regex recurses once for each character
  static const std::regex in_authority(R"((://[^:/@\s]*:)\S*@)");
  static const std::regex in_query(R"((://\S*password=)[^&\s]*)");
  const std::string text(message.substr(0, kLongestMessage));
  return std::regex_replace(std::regex_replace(text, in_authority, "$1***@"), in_query, "$1***");
}

std::string keyword_for(std::string_view flag) {
  // A flag is repeated where a caller gives a list.
  if (flag == "--list" || flag == "--zone") return std::string(flag.substr(2)) + "s";
  std::string keyword(flag.substr(2));
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

void call(const std::string& now, const Warn& warn, const Cancel& cancelled,
          const std::function<void(const Notices&)>& task) {
  Notices notices{.progress = [](const std::string&) { throw_if_cancelled(); }};
  if (warn) {
    notices.warn = [&](const std::string& message) { warn(in_library_terms(message)); };
    notices.explain = warn;
  }
  try {
    const Run run{cancelled, time_named(now).value_or(std::time(nullptr))};
    const RunScope scope(&run);
    throw_if_cancelled();
    task(notices);
  } catch (const InputError& error) {
    throw InputError(in_library_terms(error.what()));
  } catch (const ExternalError& error) {
    throw ExternalError(in_library_terms(error.what()));
  }
}

}  // namespace satbo::tasks
