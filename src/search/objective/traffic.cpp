#include "search/objective/traffic.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "satbo/error.hpp"
#include "search/words.hpp"

namespace satbo::search {
namespace {

double worth(std::int64_t entry) {
  return static_cast<double>(1 + entry + entry * entry);
}

std::optional<std::uint64_t> seed_after(std::string_view prefix, std::string_view source) {
  return source.starts_with(prefix) ? parse_number<std::uint64_t>(source.substr(prefix.size()))
                                    : std::nullopt;
}

}  // namespace

Polynomial Traffic::objective() const {
  Polynomial sum{std::vector<double>(entries.size() / 2)};
  for (int variable = 1; variable <= std::ssize(sum.linear); ++variable) {
    for (const int literal : {-variable, variable}) sum.add({literal}, worth(entries[slot_of(literal)]));
  }
  return sum;
}

double Traffic::upper_bound() const {
  double bound = 0;
  for (std::size_t slot = 0; slot < entries.size(); slot += 2)
    bound += worth(std::max(entries[slot], entries[slot + 1]));
  return bound;
}

Traffic parse_traffic(std::string_view text, const std::string& name, int variables) {
  std::vector<std::int64_t> numbers;
  const std::string narrow = narrow_text(text, name);
  text = narrow;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = take_line(text);
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      const auto entry = parse_number<std::int64_t>(word);
      if (!entry || *entry < 0 || *entry > kMaxTrafficEntry) {
        throw InputError(fmt::format("{}:{}: expected a whole number from 0 to {}, not {}", name, number,
                                     with_commas(kMaxTrafficEntry), excerpt(word)));
      }
      numbers.push_back(*entry);
    }
  }
  if (std::ssize(numbers) != 2 * variables + 1) {
    throw InputError(fmt::format("{}: holds {}, and a formula of {} needs {}", name,
                                 count_of(numbers.size(), "number"), count_of(variables, "variable"),
                                 2 * variables + 1));
  }
  if (numbers[variables] != 0) {
    throw InputError(fmt::format("{}: number {}, between the negative and the positive literals, must be 0",
                                 name, variables + 1));
  }
  Traffic traffic{std::vector<std::int64_t>(numbers.size() - 1)};
  for (int literal = -variables; literal <= variables; ++literal) {
    if (literal != 0) traffic.entries[slot_of(literal)] = numbers[variables + literal];
  }
  return traffic;
}

std::string write_traffic(const Traffic& traffic) {
  const int variables = static_cast<int>(traffic.entries.size() / 2);
  std::string text;
  for (int literal = -variables; literal <= variables; ++literal) {
    text += std::to_string(literal == 0 ? 0 : traffic.entries[slot_of(literal)]);
    text += literal == variables ? '\n' : ' ';
  }
  return text;
}

Traffic binomial_traffic(int variables, Random& random) {
  Traffic traffic{std::vector<std::int64_t>(2 * static_cast<std::size_t>(variables))};
  for (std::int64_t& entry : traffic.entries)
    entry = random.chance(0.05) ? random.between(10, 100) : random.between(0, 10);
  return traffic;
}

Traffic power_law_traffic(int variables, Random& random) {
  Traffic traffic{std::vector<std::int64_t>(2 * static_cast<std::size_t>(variables))};
  const auto heavy = variables == 0 ? 0 : std::lround(std::log(2.0 * variables));
  for (int at = 0; at < heavy; ++at) traffic.entries[at] = random.between(1000, 2000);
  random.shuffle(traffic.entries);
  return traffic;
}

Traffic load_traffic(const std::string& source, int variables) {
  if (const auto seed = seed_after("binomial:", source)) {
    Random random(*seed);
    return binomial_traffic(variables, random);
  }
  if (const auto seed = seed_after("power-law:", source)) {
    Random random(*seed);
    return power_law_traffic(variables, random);
  }
  return parse_traffic(read_file(source, kMaxTrafficBytes), source, variables);
}

}  // namespace satbo::search
