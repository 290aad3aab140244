#include "cli/rule_input.hpp"

#include "base/text.hpp"
#include "rules/parser.hpp"
#include "sql/import.hpp"

namespace satbo::cli {

bool is_sql_file(const std::string& path) {
  return to_lower(path).ends_with(".sql");
}

rules::RuleFile load_rules(const std::string& path, const Notices& notices, const std::string& table) {
  rules::Source source = rules::read_source(path, notices);
  if (is_sql_file(path)) source = sql::import_rules(source, {.table = table}, notices);
  return rules::parse_rules(std::move(source));
}

}  // namespace satbo::cli
