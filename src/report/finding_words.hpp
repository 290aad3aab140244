#pragma once

#include <string>
#include <vector>

#include "audit/report.hpp"

// What the text, the page and SARIF all say of a finding.
namespace satbo::report {

/// The first screen holds this many.
constexpr std::size_t kFindingsShown = 10;

/// "4,991 rows, 412,345.10 in amount"
std::string tally_words(const audit::Tally& tally, const rules::Schema& schema,
                        std::optional<std::size_t> amount);

/// The traffic and money exposed, and what the change buys.
std::string stake_words(const audit::Finding& finding, const audit::Report& report, bool redact);

std::string evidence_words(const audit::Finding& finding, const rules::Schema& schema, bool redact);

/// The accepted rows that break it, up to `most` by number. Empty if there are none.
std::string exception_words(const audit::Finding& finding, std::size_t most);

/// What the patches would have stopped. Empty without labels.
std::string label_words(const audit::Finding& finding, const audit::Report& report);

/// The lines of its tables, each a condition and a demand, taken from each table in turn. None for one line.
std::vector<std::vector<std::string>> table_lines(const audit::Finding& finding, const rules::Schema& schema);

/// A statement with a line for each branch or part, if it is long.
std::string statement_lines(const rules::Rule& rule);

/// The places of the gaps that are neither shallow nor part of a finding.
std::vector<std::size_t> loose_gaps(const audit::Report& report);

}  // namespace satbo::report
