#pragma once

#include <nlohmann/json.hpp>

#include "report/finding_words.hpp"
#include "rules/binder.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {

/// The patches of the findings that the text would lead with, from the program's JSON. Those about history
/// read fields that the schema lacks, and are left out.
inline std::vector<rules::Rule> leading_patches(const nlohmann::json& audit, const rules::Schema& schema) {
  std::string text;
  const nlohmann::json& findings = audit.at("findings");
  for (std::size_t i = 0; i < std::min(findings.size(), report::kFindingsShown); ++i) {
    for (const std::string patch : findings[i].at("patches")) {
      if (patch.find(" OVER (") == patch.npos) text += patch + "\n";
    }
  }
  return bind_rules(rules::parse_rules({"the patches", text}), schema).rules;
}

}  // namespace satbo::bench
