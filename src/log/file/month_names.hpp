#pragma once

#include <string_view>

namespace satbo::log {

/// Takes a month's name, or three letters or more of one, in English, Dutch, French, German, Italian,
/// Portuguese or Spanish. Returns the month from 1, or 0 if the text doesn't start with one.
int take_month_name(std::string_view& text);

}  // namespace satbo::log
