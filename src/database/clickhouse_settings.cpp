#include "database/clickhouse_settings.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "database/clickhouse_reply.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

/// These spoil the list of settings too, which shows a limit and an offset as 0 whatever they are. So they
/// are sent unseen, which even readonly = 1 allows where it changes nothing. The oldest come first.
constexpr std::array kSentUnseen{"&extremes=0", "&output_format_tsv_crlf_end_of_line=0", "&limit=0&offset=0",
                                 "&additional_result_filter=", "&use_query_cache=0"};

/// Each of these, set otherwise, gives part of an answer as if it were all, or spells it differently.
std::map<std::string, std::string> needed_values(const ClickhouseSettings& settings) {
  std::map<std::string, std::string> needed{{"apply_deleted_mask", "1"},
                                            {"decimal_check_overflow", "1"},
                                            {"describe_compact_output", "0"},
                                            {"describe_include_subcolumns", "0"},
                                            {"describe_include_virtual_columns", "0"},
                                            {"distributed_group_by_no_merge", "0"},
                                            {"empty_result_for_aggregation_by_empty_set", "0"},
                                            {"format_tsv_null_representation", "\\N"},
                                            {"optimize_trivial_approximate_count_query", "0"},
                                            {"output_format_tsv_null_representation", "\\N"},
                                            {"parallel_replicas_count", "0"},
                                            {"skip_unavailable_shards", "0"}};
  for (const auto& [name, value] : settings.values) {
    if (name.find("overflow_mode") != name.npos && (value == "break" || value == "any"))
      needed[name] = "throw";
  }
  return needed;
}

[[noreturn]] void refuse_profile(std::string_view obstacle) {
  throw InputError(fmt::format(
      "{}; this user's value of it could give partial counts. Use one who may change it, with readonly = 2",
      obstacle));
}

ClickhouseSettings listed_settings(HttpClient& http) {
  for (auto last = kSentUnseen.end(); last != kSentUnseen.begin(); --last) {
    ClickhouseSettings settings{join({kSentUnseen.begin(), last}, "")};
    const std::optional<ClickhouseFault> fault = ask_clickhouse(
        http, settings.parameters, "SELECT name, value FROM system.settings",
        [&](const Cells& row) { settings.values.emplace(row.at(0).value_or(""), row.back().value_or("")); });
    if (!fault && settings.values.contains("readonly")) return settings;
    if (!fault) break;
    // Version 18 says this to a user with readonly = 1, of a setting that it doesn't know too.
    const bool is_unknown = fault->code == ClickhouseFault::kUnknownSetting ||
                            fault->message.find("Cannot override setting") != std::string::npos;
    if (is_unknown && last - 1 != kSentUnseen.begin()) continue;
    if (fault->code == ClickhouseFault::kReadOnly || fault->code == ClickhouseFault::kSettingConstrained)
      refuse_profile(fault->message);
    throw ExternalError(fault->message);
  }
  throw ExternalError("ClickHouse: the server's reply is not ClickHouse's");
}

}  // namespace

std::string ClickhouseSettings::value_of(const std::string& name) const {
  const auto found = values.find(name);
  return found == values.end() ? "" : found->second;
}

ClickhouseSettings pin_settings(HttpClient& http, std::chrono::seconds timeout) {
  ClickhouseSettings settings = listed_settings(http);
  settings.can_change = settings.value_of("readonly") != "1";
  for (const auto& [name, value] : needed_values(settings)) {
    if (!settings.values.contains(name) || settings.value_of(name) == value) continue;
    if (!settings.can_change) refuse_profile("ClickHouse: readonly = 1 bars changing " + name);
    settings.parameters += fmt::format("&{}={}", name, url_escaped(value));
  }
  if (!settings.can_change) return settings;
  settings.parameters += fmt::format(
      "&max_execution_time={}&max_query_size=100000000&max_ast_elements=10000000"
      "&max_expanded_ast_elements=100000000",
      timeout.count());
  if (settings.value_of("readonly") == "0") settings.parameters += "&readonly=2";
  return settings;
}

}  // namespace satbo::database
