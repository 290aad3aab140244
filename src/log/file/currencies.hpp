#pragma once

#include <string_view>

namespace satbo::log {

/// These take a currency from the start or the end of an amount, and say whether there was one.
/// A sign such as €, $ or HK$.
bool take_currency_sign(std::string_view& text);
/// An ISO 4217 code, or a local abbreviation such as Rs. or zł.
bool take_currency_name(std::string_view& text);

/// Whether the cell is a currency and nothing else.
bool is_currency(std::string_view cell);

}  // namespace satbo::log
