// One libFuzzer program for every parser; SATBO_FUZZ_TARGET names the one to run. Bad input may raise
// InputError. Any other exception, or a broken round trip, is a finding.
#include <cstdlib>
#include <map>
#include <stdexcept>

#include "base/encoding.hpp"
#include "base/journal.hpp"
#include "importers/sql/import.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "search/dimacs.hpp"
#include "sql/export.hpp"

namespace satbo {
namespace {

void demand(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error(what);
}

void fuzz_rules(const std::string& bytes) {
  const rules::RuleFile file = rules::parse_rules({"input", decode_text(bytes, "input", {})});
  for (const rules::Rule& rule : file.rules) {
    try {
      const rules::Rule again = rules::parse_rules({"printed", print(rule)}).rules.at(0);
      demand(same(again.precondition, rule.precondition) && same(again.body, rule.body),
             "changed by printing: " + print(rule));
    } catch (const InputError& error) {
      // Parentheses that the printer adds for the reader can take a rule past the limit on nesting.
      demand(rule.precondition->depth + rule.body->depth > 50, error.what());
    }
  }
  const rules::RuleSet bound = bind_alone(file);
  rules::Row row;
  for (const rules::Field& field : bound.schema) {
    row.push_back(is_ordered(field.type)            ? rules::Value(rules::Number(0))
                  : field.type == rules::Type::Text ? rules::Value(std::string("a"))
                                                    : rules::Value());
  }
  accepts(bound.rules, row);
  const auto dialect =
      sql::dialect_named(std::vector{"postgresql", "sqlite", "clickhouse"}[bytes.size() % 3]);
  sql::export_rules(bound, dialect.value(), sql::TableName::parse("t"), {});
}

void fuzz_sql(const std::string& bytes) {
  bind_alone(rules::parse_rules(sql::import_rules({"input", decode_text(bytes, "input", {})},
                                                  {.skip_untranslatable = bytes.size() % 2 == 0})));
}

/// JSON Lines, gzip and zstd too, as the reader goes by content.
void fuzz_csv(const std::string& bytes) {
  static const std::vector<rules::RuleFile> files{
      {}, rules::parse_rules({"rules", "FIELD amount DECIMAL(2) RULE r: amount * 2 > 1"})};
  const rules::RuleFile& file = files[bytes.size() % 2];
  const std::shared_ptr<log::Log> log =
      log::open_bytes(bytes, "input", file, {.skip_bad_rows = bytes.size() % 3 == 0, .threads = 1});
  const rules::RuleSet bound = bind_rules(file, log->schema());
  log::Count accepted = 0;
  log->scan([&](const log::Table& block) {
    for (std::size_t row = 0; row < block.size(); ++row)
      accepted += accepts(bound.rules, block.row(row)) ? 1 : 0;
  });
  demand(log->profile(acceptance(bound.rules)).rows == accepted, "the two evaluators disagree");
}

void fuzz_dimacs(const std::string& bytes) {
  const search::Formula formula = search::parse_dimacs(bytes, "input");
  demand(search::parse_dimacs(write_dimacs(formula), "written").clauses == formula.clauses,
         "changed by writing");
  normalized(formula);
}

void fuzz_journal(const std::string& bytes) {
  demand(parse_journal(bytes, "input", "fuzz").intact_bytes <= bytes.size(),
         "more intact bytes than there are");
}

}  // namespace
}  // namespace satbo

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::map<std::string, void (*)(const std::string&)> targets{{"rules", satbo::fuzz_rules},
                                                                           {"sql", satbo::fuzz_sql},
                                                                           {"csv", satbo::fuzz_csv},
                                                                           {"dimacs", satbo::fuzz_dimacs},
                                                                           {"journal", satbo::fuzz_journal}};
  static const char* const name = std::getenv("SATBO_FUZZ_TARGET");
  try {
    targets.at(name == nullptr ? "rules" : name)(std::string(data, data + size));
  } catch (const satbo::InputError&) {
    // A refusal is the right answer to most of what a fuzzer writes.
  }
  return 0;
}
