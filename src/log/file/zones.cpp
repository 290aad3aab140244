#include "log/file/zones.hpp"

#include <cctz/time_zone.h>

#include <algorithm>
#include <map>

#include "log/columns/column.hpp"

namespace satbo::log {
namespace {

/// Minutes east of UTC. AST, CST, GST and IST are absent: each is in daily use for zones that lie hours
/// apart.
const std::map<std::string_view, int> kZoneMinutes{
    {"HST", -600}, {"AKST", -540}, {"AKDT", -480}, {"PST", -480}, {"PDT", -420}, {"MST", -420}, {"MDT", -360},
    {"CDT", -300}, {"EST", -300},  {"EDT", -240},  {"ADT", -180}, {"NST", -210}, {"NDT", -150}, {"COT", -300},
    {"PET", -300}, {"BRT", -180},  {"BRST", -120}, {"ART", -180}, {"UT", 0},     {"WET", 0},    {"WEST", 60},
    {"BST", 60},   {"CET", 60},    {"CEST", 120},  {"MEZ", 60},   {"MESZ", 120}, {"EET", 120},  {"EEST", 180},
    {"MSK", 180},  {"TRT", 180},   {"IDT", 180},   {"WAT", 60},   {"CAT", 120},  {"SAST", 120}, {"EAT", 180},
    {"PKT", 300},  {"NPT", 345},   {"ICT", 420},   {"WIB", 420},  {"WITA", 480}, {"WIT", 540},  {"HKT", 480},
    {"SGT", 480},  {"MYT", 480},   {"PHT", 480},   {"JST", 540},  {"KST", 540},  {"AWST", 480}, {"ACST", 570},
    {"ACDT", 630}, {"AEST", 600},  {"AEDT", 660},  {"NZST", 720}, {"NZDT", 780}};

/// It has no dot and no leading slash, so it names no file outside the zone data.
bool looks_like_place(std::string_view text) {
  constexpr std::size_t kLongestPlace = 40;
  return text.size() <= kLongestPlace && text.find('/') != text.npos && text[0] >= 'A' && text[0] <= 'Z' &&
         text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-") ==
             text.npos;
}

/// `local` is the seconds that the clocks there show. An hour that comes twice is taken as the first.
std::optional<int> offset_at(std::string_view zone, std::int64_t local) {
  if (const std::optional<int> offset = read_offset(zone)) return offset;
  if (const auto found = kZoneMinutes.find(zone); found != kZoneMinutes.end()) return found->second * 60;
  cctz::time_zone place;
  if (!looks_like_place(zone) || !cctz::load_time_zone(std::string(zone), &place)) return std::nullopt;
  return static_cast<int>(local -
                          place.lookup(cctz::civil_second(1970) + local).pre.time_since_epoch().count());
}

}  // namespace

std::optional<int> read_offset(std::string_view text) {
  if (!take(text, "Z") && !take(text, "UTC")) take(text, "GMT");
  if (text.empty()) return 0;
  const int sign = text[0] == '-' ? -1 : 1;
  if (!take(text, "+") && !take(text, "-")) return std::nullopt;
  const DatePart hours = take_part(text, 2);
  const DatePart minutes = take(text, ":") || !text.empty() ? take_part(text, 2) : DatePart{0, 2};
  if (hours.digits == 0 || hours.value > 15 || minutes.digits != 2 || minutes.value > 59 || !text.empty())
    return std::nullopt;
  return sign * (hours.value * 3600 + minutes.value * 60);
}

bool looks_like_zone(std::string_view text) {
  const bool is_abbreviation =
      text.size() >= 2 && text.size() <= 5 && text != "AM" && text != "PM" &&
      std::ranges::all_of(text, [](char letter) { return letter >= 'A' && letter <= 'Z'; });
  return is_abbreviation || looks_like_place(text);
}

bool is_known_zone(std::string_view text) {
  return !text.empty() && offset_at(text, 0);
}

std::optional<Spelt> in_utc(Spelt moment, const FileOptions& options) {
  if (moment.zone.empty()) return moment;
  const auto given = options.zones.find(moment.zone);
  const std::int64_t second = kPowersOfTen[moment.scale];
  const std::optional<int> offset = offset_at(given == options.zones.end() ? moment.zone : given->second,
                                              static_cast<std::int64_t>(moment.units / second));
  if (!offset) return std::nullopt;
  moment.units -= rules::Int128{*offset} * second;
  moment.features |= kZone;
  moment.zone = {};
  return moment;
}

}  // namespace satbo::log
