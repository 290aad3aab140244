#include "search/objective/objective.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/words.hpp"

namespace satbo::search {
namespace {

std::string question_about(const Optimizer::Solution& solution) {
  std::string bits;
  for (const int literal : solution) bits += literal > 0 ? '1' : '0';
  return bits;
}

double recorded_value(const Journal& journal, const Optimizer::Solution& solution) {
  const std::string answer = journal.find(question_about(solution)).value_or("");
  const std::optional<double> value = parse_number<double>(answer);
  if (!value || !std::isfinite(*value))
    throw InputError("the journal holds " + excerpt(answer) + " as a value");
  return *value;
}

}  // namespace

Objective objective_from(std::function<double(const Assignment&)> function) {
  return [function = std::move(function)](const Batch& batch) {
    std::vector<double> values;
    for (const Optimizer::Solution& solution : batch) values.push_back(function(to_assignment(solution)));
    return values;
  };
}

Objective journaled(Objective objective, Journal& journal) {
  return [objective = std::move(objective), &journal](const Batch& batch) {
    Batch unanswered;
    std::ranges::copy_if(batch, std::back_inserter(unanswered),
                         [&](const auto& solution) { return !journal.find(question_about(solution)); });
    if (!unanswered.empty()) {
      const std::vector<double> answers = objective(unanswered);
      std::vector<std::pair<std::string, std::string>> entries;
      for (std::size_t at = 0; at < unanswered.size(); ++at) {
        // The shortest digits that read back as the same double, so a resumed run retraces the first.
        entries.emplace_back(question_about(unanswered[at]), fmt::format("{}", answers.at(at)));
      }
      journal.record_all(entries);
    }
    std::vector<double> values;
    for (const Optimizer::Solution& solution : batch) values.push_back(recorded_value(journal, solution));
    return values;
  };
}

void run_search(Optimizer& optimizer, const Objective& objective, const Notices& notices) {
  for (Batch batch = optimizer.ask(); !batch.empty(); batch = optimizer.ask()) {
    optimizer.tell(objective(batch));
    if (const auto best = optimizer.best()) {
      notices.progress(fmt::format("round {}: the best value is {}", optimizer.rounds(), best->value));
    }
  }
}

}  // namespace satbo::search
