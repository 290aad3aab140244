#include "search/objective/oracle.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "search/objective/coprocess.hpp"
#include "search/words.hpp"

namespace satbo::search {
namespace {

std::string oracle_request(const Batch& batch) {
  std::vector<std::string> lists;
  for (const Optimizer::Solution& solution : batch)
    lists.push_back(fmt::format("[{}]", fmt::join(solution, ", ")));
  return fmt::format("{{\"solutions\": [{}]}}\n", fmt::join(lists, ", "));
}

}  // namespace

std::vector<double> parse_oracle_answer(std::string_view line, std::size_t count) {
  const nlohmann::json answer = nlohmann::json::parse(line, nullptr, false);
  const auto list = answer.find("values");
  if (list == answer.end() || !list->is_array()) {
    throw ExternalError(fmt::format(
        "answered {}; expected one line of JSON, {{\"values\": [...]}}, with finite numbers", excerpt(line)));
  }
  if (list->size() != count) {
    throw ExternalError(
        fmt::format("answered with {} for {}", count_of(list->size(), "value"), count_of(count, "solution")));
  }
  std::vector<double> values;
  for (const nlohmann::json& value : *list) {
    if (!value.is_number()) {
      throw ExternalError(fmt::format("answered with a JSON {} as value {}; expected a number",
                                      value.type_name(), values.size() + 1));
    }
    values.push_back(value.get<double>());
  }
  return values;
}

Objective oracle_objective(const std::string& command, double timeout_seconds) {
  // Errors don't repeat the command, which may hold a password.
  return [command, timeout_seconds, process = std::shared_ptr<Coprocess>(),
          asked = 0](const Batch& batch) mutable {
    try {
      ++asked;
      if (!process) process = std::make_shared<Coprocess>(command);
      return parse_oracle_answer(process->exchange(oracle_request(batch), timeout_seconds), batch.size());
    } catch (const ExternalError& failure) {
      throw ExternalError(fmt::format("request {}: the oracle {}", asked, failure.what()));
    }
  };
}

}  // namespace satbo::search
