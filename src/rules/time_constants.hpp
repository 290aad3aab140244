#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "rules/expression.hpp"

// Dates and times of day that a rule writes in some other way than ISO's, and that would otherwise be taken
// for arithmetic or be put in the order of the alphabet.
namespace satbo::rules {

/// '9:15', '9h15' or '9:15 PM' as HH:MM:SS with any fraction, in which the order of text is that of time.
std::optional<std::string> time_of_day(std::string_view text);

/// Whether the text is a date or a month that doesn't start with its year in digits alone: '31/12/2024',
/// '1 Jan 2025', '12/26'.
bool is_local_date(std::string_view text);

/// The length of the YYYY-MM-DD that stands there without quotes, or 0. Fails at a date in another order.
std::size_t unquoted_date_length(const Source& source, Offset at);

/// For a comparison, IN or BETWEEN of text: respells its times of day, and fails if it orders by a local
/// date. That is only a warning where the field is declared TEXT.
void settle_time_constants(Node& test, const Schema& schema, const Source& source,
                           const std::function<void(Offset, std::string_view)>& warn);

}  // namespace satbo::rules
