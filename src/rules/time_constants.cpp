#include "rules/time_constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.hpp"
#include "rules/calendar.hpp"

namespace satbo::rules {
namespace {

constexpr std::string_view kDecimalDigits = "0123456789";

struct DigitRun {
  std::string_view digits;
  /// 0 if there are none, or too many.
  int value = 0;

  std::size_t size() const { return digits.size(); }
  /// Narrow, so that 1000-10-10 stays a sum.
  bool is_year() const { return size() == 4 && value >= 1900 && value < 2200; }
  bool is_up_to(int most) const { return size() <= 2 && value >= 1 && value <= most; }
};

DigitRun take_run(std::string_view& text) {
  DigitRun run{text.substr(0, text.find_first_not_of(kDecimalDigits))};
  std::from_chars(run.digits.data(), run.digits.data() + run.size(), run.value);
  text.remove_prefix(run.size());
  return run;
}

/// Takes one of the marks and returns it, or returns 0.
char take_one_of(std::string_view& text, std::string_view marks) {
  if (text.empty() || marks.find(text[0]) == std::string_view::npos) return 0;
  const char mark = text[0];
  text.remove_prefix(1);
  return mark;
}

/// Runs of digits with the same mark between them; those that aren't there are empty.
std::array<DigitRun, 3> take_runs(std::string_view& text, std::string_view marks) {
  std::array<DigitRun, 3> runs{take_run(text)};
  const char mark = take_one_of(text, marks);
  if (mark != 0) runs[1] = take_run(text);
  if (mark != 0 && take_one_of(text, {&mark, 1}) != 0) runs[2] = take_run(text);
  return runs;
}

bool are_day_and_month(const DigitRun& one, const DigitRun& other) {
  return (one.is_up_to(31) && other.is_up_to(12)) || (one.is_up_to(12) && other.is_up_to(31));
}

bool ends_with_year(const std::array<DigitRun, 3>& runs) {
  return are_day_and_month(runs[0], runs[1]) && (runs[2].is_year() || runs[2].size() == 2);
}

/// An English month anywhere, or a word between a day and a year, as in '3 janv. 2025'.
bool names_a_month(std::string_view text) {
  constexpr std::string_view kMonths =
      " january february march april may june july august september october november december";
  std::vector<DigitRun> runs;
  bool has_month = false;
  bool has_word_after_day = false;
  while (!text.empty()) {
    const std::string word = to_lower(text.substr(0, text.find_first_of("0123456789 ,./-")));
    has_month = has_month || (word.size() >= 3 && kMonths.find(" " + word) != std::string_view::npos);
    has_word_after_day = has_word_after_day || (word.size() >= 3 && runs.size() == 1 && runs[0].is_up_to(31));
    text.remove_prefix(word.size());
    if (const DigitRun run = take_run(text); run.size() > 0) runs.push_back(run);
    take_one_of(text, " ,./-");
  }
  return (has_month && !runs.empty()) || (has_word_after_day && runs.size() > 1 && runs[1].is_year());
}

}  // namespace

std::optional<std::string> time_of_day(std::string_view text) {
  constexpr std::size_t kLongestTime = 26;
  if (text.size() > kLongestTime) return std::nullopt;
  const DigitRun hour = take_run(text);
  const bool has_minutes = take_one_of(text, ":h") != 0;
  const DigitRun minute = has_minutes ? take_run(text) : DigitRun{"00"};
  const bool has_seconds = has_minutes && take_one_of(text, ":") != 0;
  const DigitRun second = has_seconds ? take_run(text) : DigitRun{"00"};
  std::string_view fraction = has_seconds && take_one_of(text, ".,") != 0 ? take_run(text).digits : "";
  fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  if (hour.size() - 1 > 1 || minute.size() != 2 || second.size() != 2) return std::nullopt;
  if (minute.value > 59 || second.value > 59) return std::nullopt;

  // The spaces that programs put before PM: plain, no-break, and narrow no-break.
  text.remove_prefix(std::min(text.find_first_not_of(" \xC2\xA0\xE2\x80\xAF"), text.size()));
  std::string half = to_lower(text);
  std::erase(half, '.');
  int hours = hour.value;
  if ((half == "am" || half == "pm") && hour.is_up_to(12)) {
    hours = hours % 12 + (half == "pm" ? 12 : 0);
  } else if (!text.empty() || !has_minutes) {
    return std::nullopt;
  }
  std::string time = fmt::format("{:02}:{}:{}{}{}", hours, minute.digits, second.digits,
                                 fraction.empty() ? "" : ".", fraction);
  if (time > "24:00:00") return std::nullopt;
  return time;
}

bool is_local_date(std::string_view text) {
  std::string_view rest = text;
  const std::array<DigitRun, 3> runs = take_runs(rest, "/.-");
  const bool has_slash = text.find('/') != std::string_view::npos;
  const bool is_month = rest.empty() && runs[2].size() == 0 && runs[0].is_up_to(has_slash ? 31 : 12) &&
                        (runs[1].is_year() || (has_slash && runs[1].size() == 2));
  // 1.2.10 is a version.
  const bool is_day = ends_with_year(runs) && (has_slash || runs[2].is_year() || runs[1].size() == 2) &&
                      (rest.empty() || rest[0] == ' ' || rest[0] == ',' || rest[0] == 'T');
  return is_month || is_day || names_a_month(text);
}

std::size_t unquoted_date_length(const Source& source, Offset at) {
  const std::string_view text = std::string_view(source.text).substr(at);
  std::string_view rest = text;
  const std::array<DigitRun, 3> runs = take_runs(rest, "-/.");
  const std::string_view written = text.substr(0, text.size() - rest.size());
  if (runs[0].is_year() && parse_date(written)) return written.size();
  const bool is_month = runs[0].is_year() && text[4] != '.' && runs[1].digits.starts_with('0');
  if (is_month || ends_with_year(runs) || (runs[0].is_year() && are_day_and_month(runs[1], runs[2]))) {
    source.fail(at, fmt::format("{} looks like a date; write one as 'YYYY-MM-DD', or for arithmetic put "
                                "spaces around the signs",
                                written));
  }
  return 0;
}

void settle_time_constants(Node& test, const Schema& schema, const Source& source,
                           const std::function<void(Offset, std::string_view)>& warn) {
  if (test.args[0]->type != Type::Text) return;
  const bool orders = test.op != Op::Equal && test.op != Op::NotEqual && test.op != Op::In;
  bool has_times = false;
  bool is_declared = true;
  for (const Expr& arg : test.args) {
    for (const std::size_t field : fields_of(arg)) {
      has_times = has_times || schema[field].holds_times_of_day;
      is_declared = is_declared && schema[field].declared_at;
    }
  }
  if (!orders && !has_times) return;
  for (Expr& arg : test.args) {
    const auto* text = std::get_if<std::string>(&arg->value);
    if (text == nullptr) continue;
    if (std::optional<std::string> time = time_of_day(*text)) {
      // A column that is taken as it stands may have no seconds either.
      if (!has_times && std::ranges::count(*text, ':') < 2) time->resize(std::string_view("HH:MM").size());
      arg = make({.op = Op::Literal, .type = Type::Text, .value = std::move(*time), .offset = arg->offset});
    } else if (orders && is_local_date(*text)) {
      const std::string fault = fmt::format(
          "'{}' looks like a date, but would be ordered as text; write it as 'YYYY-MM-DD'", printable(*text));
      if (!is_declared) source.fail(arg->offset, fault + ", or declare the field TEXT");
      warn(arg->offset, fault + ", and declare the field DATE");
    }
  }
}

}  // namespace satbo::rules
