#include "log/file/currencies.hpp"

#include <algorithm>
#include <string>
#include <unordered_set>

#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

/// ISO 4217, with some withdrawn codes that old logs still hold.
constexpr std::string_view kCurrencyCodes =
    " AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN "
    "BYR BZD CAD CDF CHE CHF CHW CLF CLP CNH CNY COP COU CRC CUC CUP CVE CZK DEM DJF DKK DOP DZD EEK EGP "
    "ERN ETB EUR FJD FKP FRF GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK "
    "JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LVL LYD MAD MDL MGA MKD MMK "
    "MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR "
    "RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SKK SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND "
    "TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UYW UZS VED VEF VES VND VUV WST XAF XAG XAU XCD XCG XDR "
    "XOF XPD XPF XPT YER ZAR ZMW ZWG ZWL ";

constexpr std::string_view kCurrencyWords =
    "BTC ETH USDC USDT RMB NIS CFA FCFA usd eur gbp chf Eur Euro euro EURO kr Kr zł zl Kč Kc Ft lei Lei kn "
    "din Fr SFr "
    "TL "
    "Rs Rp RM R Tk KSh Ksh Dh Dhs Bs S/ đ руб р грн лв тг 元 円 원 บาท ";

bool is_currency_name(std::string_view word) {
  static const std::unordered_set<std::string_view> kNames = [] {
    std::unordered_set<std::string_view> names;
    for (std::string_view list : {kCurrencyCodes, kCurrencyWords}) {
      for (; !list.empty(); list.remove_prefix(list.find(' ') + 1))
        names.insert(list.substr(0, list.find(' ')));
    }
    return names;
  }();
  take_end(word, ".");
  return kNames.contains(word);
}

/// Unicode's block of currency signs, U+20A0 to U+20BF.
bool is_in_currency_block(std::string_view sign) {
  return sign.size() == 3 && sign.starts_with("\xE2\x82") && static_cast<unsigned char>(sign[2]) >= 0xA0;
}

bool is_capital(char letter) {
  return letter >= 'A' && letter <= 'Z';
}

bool is_latin_letter(char letter) {
  return is_capital(static_cast<char>(letter & ~0x20));
}

}  // namespace

bool take_currency_sign(std::string_view& text) {
  constexpr std::size_t kMostCapitals = 3;
  if (text.empty() || (is_digit(text.front()) && is_digit(text.back()))) return false;
  // Many countries share these three, and tell theirs by the capitals before it.
  const auto capitals = static_cast<std::size_t>(std::ranges::find_if_not(text, is_capital) - text.begin());
  for (const std::string_view sign : {"$", "£", "¥"}) {
    if (std::string_view rest = text.substr(capitals); capitals <= kMostCapitals && take(rest, sign)) {
      text = rest;
      return true;
    }
    if (!take_end(text, sign)) continue;
    for (std::size_t i = 0; i < kMostCapitals && !text.empty() && is_capital(text.back()); ++i)
      text.remove_suffix(1);
    return true;
  }
  const auto take_either = [&](std::string_view sign) { return take(text, sign) || take_end(text, sign); };
  if (is_in_currency_block(text.substr(0, 3))) return take(text, text.substr(0, 3));
  if (text.size() >= 3 && is_in_currency_block(text.substr(text.size() - 3)))
    return take_end(text, text.substr(text.size() - 3));
  return std::ranges::any_of(std::initializer_list<std::string_view>{"￥", "＄", "฿", "৳", "֏", "៛", "﷼"},
                             take_either);
}

bool take_currency_name(std::string_view& text) {
  constexpr std::size_t kLongestName = 9;
  for (std::size_t size = std::min(kLongestName, text.size()); size > 0; --size) {
    const std::string_view start = text.substr(0, size);
    const std::string_view end = text.substr(text.size() - size);
    const bool is_all = size == text.size();
    if (!is_digit(start[0]) && (is_all || !is_latin_letter(text[size])) && is_currency_name(start))
      return take(text, start);
    if (!is_all && !is_digit(end.back()) && !is_latin_letter(text[text.size() - size - 1]) &&
        is_currency_name(end))
      return take_end(text, end);
  }
  return false;
}

bool is_currency(std::string_view cell) {
  return is_currency_name(cell) || (take_currency_sign(cell) && cell.empty());
}

}  // namespace satbo::log
