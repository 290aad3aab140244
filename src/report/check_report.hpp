#pragma once

#include <string>

#include "log/verdicts.hpp"
#include "review/timeline.hpp"

namespace satbo::report {

std::string check_text(const rules::RuleSet& set, const log::VerdictCounts& counts);
/// The keys that follow "schema" and "verdicts", without braces.
std::string check_json_keys(const rules::RuleSet& set, const log::VerdictCounts& counts);

/// Says which fields it goes by.
std::string timeline_caption(const review::Timeline& timeline);
/// A sum of the amount, or nothing if the log has none.
std::string volume_text(const rules::RuleSet& set, const review::Timeline& timeline,
                        const review::Tally& tally);
std::string timeline_text(const rules::RuleSet& set, const review::Timeline& timeline);
/// One more key for check_json_keys().
std::string timeline_json_key(const rules::RuleSet& set, const review::Timeline& timeline);
/// A whole page.
std::string timeline_html(const rules::RuleSet& set, const review::Timeline& timeline);

/// A string as JSON has it.
std::string json_string(const std::string& text);

}  // namespace satbo::report
