#include "tasks/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "satbo/error.hpp"

namespace satbo::tasks {
namespace {

Option ranged(Option option, double least, double most) {
  option.range = {least, most};
  return option;
}

Option one_of(Option option, std::vector<std::string> choices) {
  option.choices = std::move(choices);
  return option;
}

Option amount_option(std::string& name) {
  return {"--amount", &name,
          "The main amount, in which money is measured; by default it is found from the values", "FIELD"};
}

Option bad_option(std::string& condition) {
  return {"--bad", &condition, "The rows that are known to be bad, such as status = 'chargeback'",
          "CONDITION"};
}

Option solver_time_option(double& seconds) {
  return ranged({"--time-limit", &seconds, "Leave what is still open by then as unknown", "SECONDS"}, 0,
                kLongestSeconds);
}

/// What audit and harden share.
Options search_options(AuditOptions& audit) {
  return {
      {"--tamper", &audit.tamper, "A field to change; may be repeated. By default, all", "FIELD"},
      amount_option(audit.amount),
      {"--time-field", &audit.time_field, "What makes a row later; by default it is found from the values",
       "FIELD"},
      {"--entity", &audit.entity,
       "The card or account whose rows make one history; by default it is found from the values", "FIELD"},
      bad_option(audit.bad),
      ranged({"--min-coverage", &audit.min_coverage, "Leave out gaps that cover a smaller share of the rows",
              "SHARE"},
             0, 1),
      ranged(
          {"--tolerance", &audit.tolerance, "The share of rows that may be mistakes, such as 0.005", "SHARE"},
          0, 0.2),
      ranged({"--depth", &audit.depth,
              "The most conditions to combine. All pairs are tried, and with 3 all triples", "N"},
             0, 5),
      ranged({"--time-limit", &audit.time_limit_seconds, "Stop searching, and go on with the best so far",
              "SECONDS"},
             0, kLongestSeconds),
      ranged({"--sample", &audit.sample_rows,
              "The rows to draw evenly, for examples, relations and first guesses. Rare segments add to them",
              "N"},
             100, 1e6),
      {"--seed", &audit.seed, "For whatever involves chance", "N"}};
}

Options file_options(LogSource& log) {
  constexpr double kLastHeaderLine = 10'000;
  return {
      {"--skip-bad-rows", &log.skip_bad_rows,
       "Count the rows of a file that can't be read, and go on without them"},
      {"--missing", &log.missing,
       "A cell that means no value, besides an empty one, NA and NULL; may be repeated", "TEXT"},
      {"--encoding", &log.encoding, "The file's encoding, such as CP1251; by default detected", "NAME"},
      {"--delimiter", &log.delimiter, "The character between cells, or 'tab'; by default detected", "CHAR"},
      ranged({"--header-line", &log.header_line, "The line with the column names; by default detected", "N"},
             1, kLastHeaderLine),
      one_of({"--decimal-mark", &log.decimal_mark, "Settles numbers such as 1,234"}, {"point", "comma"}),
      one_of({"--date-order", &log.date_order, "Settles dates such as 01/02/2024"}, {"dmy", "mdy", "ymd"}),
      {"--zone", &log.zones, "Settles a time zone's name, as in CST=+08:00; may be repeated", "NAME=ZONE"},
      {"--sheet", &log.sheet,
       "A workbook's sheet, by name or number; by default the one with the rules' names", "NAME"},
      {"--list-files", &log.list_files, "Print to standard error which rows came from each file of several"}};
}

Options database_options(LogSource& log) {
  constexpr double kWeekInSeconds = 7 * 86400;
  return {
      {"--table", &log.table, "The log's table in a database, and the table to read from a .sql file",
       "NAME"},
      ranged({"--max-queries", &log.max_queries, "The most scans of the table, all told", "N"}, 1,
             kMostQueries),
      ranged({"--query-timeout", &log.query_timeout_seconds, "Give up on a scan after this long", "SECONDS"},
             1, kWeekInSeconds),
      {"--explain", &log.explain, "Print the SQL of each scan to standard error"},
      {"--journal", &log.journal, "Keep each scan's answer here, and resume from it", "FILE"}};
}

template <class T>
void check_value(const Option& option, const T& value) {
  if constexpr (std::is_same_v<T, std::string>) {
    if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0)
      throw InputError(
          fmt::format("{}: expected one of {}, not '{}'", option.names, join(option.choices, ", "), value));
  } else if constexpr (std::is_arithmetic_v<T>) {
    const auto number = static_cast<double>(value);
    if (option.range && !(number >= option.range->first && number <= option.range->second))
      throw InputError(fmt::format("{}: expected a number from {} to {}, not {}", option.names,
                                   option.range->first, option.range->second, value));
  }
}

}  // namespace

Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Options options_of(LogSource& log) {
  constexpr double kMostThreads = 256;
  return Options{{"--where", &log.where, "Use only the rows that meet this condition, written as in a rule",
                  "CONDITION"},
                 ranged({"--threads", &log.threads, "Threads to use; by default one a core", "N"}, 1,
                        kMostThreads),
                 {"--memory", &log.memory,
                  "The memory to stay within, such as 2G. A file that doesn't fit is read several times",
                  "SIZE"}} +
         file_options(log) + database_options(log);
}

Options options_of(CheckOptions& check) {
  return {
      one_of({"--by", &check.by, "Show hits and volume over time"}, {"day", "week", "month"}),
      {"--time-field", &check.time_field, "The date or timestamp for --by; by default found from the values",
       "FIELD"},
      {"--amount", &check.amount, "The number that --by adds up; by default found from the values", "FIELD"}};
}

Options options_of(AuditOptions& audit) {
  return search_options(audit) +
         Options{
             ranged({"--top", &audit.top,
                     "The most gaps to list for each field; by default 10, or all with a baseline. Findings "
                     "are never cut",
                     "N"},
                    1, kMostGapsAField),
             one_of({"--sort", &audit.sort,
                     "The order of the findings: by evidence and money, or the paper's", "KEY"},
                    {"stake", "coverage"}),
             {"--redact", &audit.redact, "Leave the example rows out"},
             one_of({"--method", &audit.method,
                     "auto is exact wherever the grouped counts can be fetched, else adaptive", "NAME"},
                    {"auto", "exact", "adaptive", "sat-bo"}),
             ranged({"--rounds", &audit.rounds, "For adaptive and sat-bo: rounds of questions, one scan each",
                     "N"},
                    1, 1000),
             ranged({"--batch", &audit.batch, "For adaptive and sat-bo: candidates a field and round", "N"},
                    1, 1000)};
}

Options options_of(HardenOptions& harden) {
  return Options{ranged({"--max-block", &harden.max_block,
                         "The share of honest traffic that all new rules together may block", "SHARE"},
                        0, 1),
                 {"--review", &harden.review,
                  "Promote, loosen or demote the statements that harden wrote, by a newer log"},
                 ranged({"--holdout", &harden.holdout,
                         "The share of the rows that the backtest tries patches on", "SHARE"},
                        0, 0.9)} +
         search_options(harden.audit);
}

Options options_of(LintOptions& lint) {
  return {solver_time_option(lint.time_limit_seconds)};
}

Options options_of(DiffOptions& diff) {
  return {bad_option(diff.bad),
          amount_option(diff.amount),
          {"--redact", &diff.redact, "Leave the log's rows out"},
          solver_time_option(diff.time_limit_seconds)};
}

Options options_of(RuleOptions& rules) {
  return {{"--accept", &rules.accept, "The outcomes of a DMN or GoRules model that let a transaction through",
           "CONDITION"},
          {"--list", &rules.lists, "The values of one of Radar's @lists, one a line; may be repeated",
           "NAME=FILE"}};
}

Option sql_table_option(RuleOptions& rules) {
  return {"--table", &rules.table, "The table to read from a .sql file", "NAME"};
}

Option now_option(std::string& now) {
  return {"--now", &now, "What NOW() and CURRENT_DATE stand for; by default the present, in UTC", "TIME"};
}

void check_values(const Options& given, const Options& defaults) {
  for (std::size_t i = 0; i < given.size(); ++i) {
    std::visit(
        [&]<class T>(T* value) {
          if (*value != *std::get<T*>(defaults[i].target)) check_value(given[i], *value);
        },
        given[i].target);
  }
}

std::optional<std::int64_t> time_named(const std::string& now) {
  if (now.empty()) return std::nullopt;
  const std::optional<rules::Number> time = rules::parse_timestamp(now);
  if (!time) throw InputError("--now takes YYYY-MM-DD, or YYYY-MM-DD HH:MM:SS with an optional zone");
  return static_cast<std::int64_t>(time->floor().numerator());
}

std::size_t bytes_named(const std::string& memory) {
  // What the solvers and the sample take alone.
  constexpr double kLeastBytes = 0x1p28;
  constexpr double kMostBytes = 0x1p60;
  if (memory.empty()) return 0;
  double bytes = 0;
  const char* end = memory.data() + memory.size();
  const std::string unit = to_lower(trim({std::from_chars(memory.data(), end, bytes).ptr, end}));
  const std::size_t power = unit.empty() ? std::string_view::npos : std::string_view("kmgt").find(unit[0]);
  if (power != std::string_view::npos &&
      (unit.size() == 1 || unit.substr(1) == "b" || unit.substr(1) == "ib")) {
    bytes = std::ldexp(bytes, 10 * static_cast<int>(power + 1));
  } else if (!unit.empty()) {
    bytes = 0;
  }
  if (!(bytes >= kLeastBytes && bytes <= kMostBytes))
    throw InputError(fmt::format("--memory: expected a size of at least 256M, such as 2G, not '{}'", memory));
  return static_cast<std::size_t>(bytes);
}

}  // namespace satbo::tasks
