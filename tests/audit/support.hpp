#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <functional>

#include "base/random.hpp"
#include "support/program.hpp"

namespace satbo::testing {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;
using ::testing::Not;
using ::testing::UnorderedElementsAre;
using Json = nlohmann::json;

inline std::string generated_csv(const std::string& header, int rows,
                                 const std::function<std::string(Random&, int)>& line) {
  Random random(1);
  std::string text = header + "\n";
  for (int row = 0; row < rows; ++row) text += line(random, row) + "\n";
  return text;
}

/// Log-normal around `median`, drawn again until it is within `cap`.
inline std::string amount_up_to(Random& random, double median, double cap) {
  double amount = cap + 1;
  while (amount > cap || amount < 0.01) amount = median * std::exp(random.normal());
  return fmt::format("{:.2f}", amount);
}

inline std::vector<std::string> on_example(const std::string& name,
                                           const std::vector<std::string>& flags = {}) {
  std::vector<std::string> arguments{"audit", source_path("examples/" + name + ".rules"),
                                     source_path("examples/" + name + ".csv")};
  arguments.insert(arguments.end(), flags.begin(), flags.end());
  return arguments;
}

inline std::string tiered_log() {
  return generated_csv("tier,channel,amount", 6000, [](Random& random, int) {
    const std::string tier = random.pick<std::string>({"basic", "plus", "gold"});
    const std::string channel = random.pick<std::string>({"app", "web", "atm"});
    const double cap = tier == "basic" ? 200 : tier == "plus" && channel == "atm" ? 300 : 2000;
    return fmt::format("{},{},{}", tier, channel, amount_up_to(random, 400, cap));
  });
}

inline Json json_of(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_satbo(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return Json::parse(outcome.out);
}

inline Json audit_of(const std::string& rules, const std::string& log,
                     const std::vector<std::string>& flags = {}) {
  const Scratch scratch;
  std::vector<std::string> arguments{"audit", scratch.write("a.rules", rules), scratch.write("a.csv", log)};
  arguments.insert(arguments.end(), flags.begin(), flags.end());
  return json_of(arguments);
}

/// The short patches without their names.
inline std::vector<std::string> patches_in(const Json& report, bool shallow = false) {
  std::vector<std::string> patches;
  for (const Json& gap : report["gaps"]) {
    const std::string patch = gap["short_patch"];
    if (gap["shallow"] == shallow) patches.push_back(patch.substr(patch.find(": ") + 2));
  }
  return patches;
}

}  // namespace satbo::testing
