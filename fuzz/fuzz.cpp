// One libFuzzer program for every parser; SATBO_FUZZ_TARGET names the one to run. Bad input may raise
// InputError. Any other exception, or a broken round trip, is a finding.
#include <zip.h>

#include <cstdlib>
#include <map>
#include <sstream>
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

/// JSON Lines, gzip, zstd and ZIP too, as the reader goes by content.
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

/// Random bytes are no archive, so they are cut at each form feed into a workbook's parts, which are then
/// packed.
void fuzz_workbook(const std::string& bytes) {
  std::vector<std::pair<const char*, std::string>> parts{
      {"sheet.xml", ""},
      {"texts.xml", ""},
      {"styles.xml", "<styleSheet/>"},
      {"book.xml", R"(<workbook><sheets><sheet name="Log" id="1"/></sheets></workbook>)"},
      {"_rels/book.xml.rels", R"(<R><Relationship Id="1" Type="worksheet" Target="sheet.xml"/>
        <Relationship Id="2" Type="sharedStrings" Target="texts.xml"/>
        <Relationship Id="3" Type="styles" Target="styles.xml"/></R>)"},
      {"_rels/.rels", R"(<R><Relationship Type="officeDocument" Target="book.xml"/></R>)"}};
  std::istringstream pieces(bytes);
  zip_source_t* const packed = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(packed);
  zip_t* const archive = zip_open_from_source(packed, ZIP_TRUNCATE, nullptr);
  for (auto& [name, text] : parts) {
    if (std::string piece; std::getline(pieces, piece, '\f')) text = piece;
    const zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  demand(zip_close(archive) == 0 && zip_source_open(packed) == 0, "the parts can't be packed");
  constexpr std::size_t kRoomForTheRest = 4096;
  std::string book(bytes.size() + kRoomForTheRest, '\0');
  book.resize(zip_source_read(packed, book.data(), book.size()));
  zip_source_free(packed);
  fuzz_csv(book);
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
  static const std::map<std::string, void (*)(const std::string&)> targets{
      {"rules", satbo::fuzz_rules},       {"sql", satbo::fuzz_sql},       {"csv", satbo::fuzz_csv},
      {"workbook", satbo::fuzz_workbook}, {"dimacs", satbo::fuzz_dimacs}, {"journal", satbo::fuzz_journal}};
  static const char* const name = std::getenv("SATBO_FUZZ_TARGET");
  try {
    targets.at(name == nullptr ? "rules" : name)(std::string(data, data + size));
  } catch (const satbo::InputError&) {
    // A refusal is the right answer to most of what a fuzzer writes.
  }
  return 0;
}
