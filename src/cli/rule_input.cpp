#include "cli/rule_input.hpp"

#include "rules/parser.hpp"

namespace satbo::cli {

rules::RuleFile load_rules(const std::string& path, const Notices& notices) {
  return rules::parse_rules(rules::read_source(path, notices));
}

}  // namespace satbo::cli
