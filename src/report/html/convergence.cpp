#include <fmt/core.h>

#include "base/text.hpp"
#include "report/html/drawing.hpp"
#include "report/html/sections.hpp"

namespace satbo::report::html {
namespace {

double x_of_round(std::size_t round, const audit::Report& report) {
  return 0.12 + 0.86 * static_cast<double>(round) / static_cast<double>(report.rounds.size());
}

double y_of_share(double share) {
  return 150 - 140 * share;
}

Markup curve(const audit::Report& report, audit::Count audit::Progress::*figure, const std::string& style) {
  Markup drawing;
  double before = 0;
  for (std::size_t i = 0; i < report.rounds.size(); ++i) {
    const double share = report.share(report.rounds[i].*figure);
    drawing += line(
        style, {x_of_round(i, report), x_of_round(i + 1, report), y_of_share(before), y_of_share(share)});
    before = share;
  }
  return drawing;
}

}  // namespace

Markup convergence(const Subject& subject) {
  const audit::Report& report = subject.report;
  if (report.rounds.empty()) return {};
  const std::size_t count = report.rounds.size();
  Markup drawing;
  for (const double share : {0.0, 0.5, 1.0}) {
    const double y = y_of_share(share);
    drawing += line("grid", {x_of_round(0, report), x_of_round(count, report), y, y}) +
               label("end", 0.1, y + 4, percent(share));
  }
  for (std::size_t round = 0; round <= count; round += 1 + count / 8)
    drawing += label("middle", x_of_round(round, report), y_of_share(0) + 18, std::to_string(round));
  drawing += curve(report, &audit::Progress::best, "curve any") +
             curve(report, &audit::Progress::best_deep, "curve");
  const std::string caption = fmt::format(
      "Coverage of the best gap after each of {}, ending at {}. The dashed line counts shallow gaps too.",
      count_of(count, "round"), percent(report.share(report.rounds.back().best_deep)));
  Markup rows;
  for (const audit::FieldBound& bound : report.bounds) {
    rows += table_row({report.rules.schema[bound.field].name, percent(report.share(bound.best)),
                       percent(report.share(bound.upper))});
  }
  return tag("p",
             "This audit had a budget of questions to the log. A curve that still rises at its end suggests "
             "that more rounds would find more.") +
         styled("div", "panel pair",
                tag("figure", picture(174, "Convergence curve", drawing) + tag("figcaption", caption)) +
                    table("", {"Field", "Best gap found", "Most that any could cover"}, rows));
}

}  // namespace satbo::report::html
