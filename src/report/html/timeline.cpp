// The page of `check --by`: for the whole log and for each statement, rows and volume over time.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <functional>

#include "base/text.hpp"
#include "report/check_report.hpp"
#include "report/html/document.hpp"
#include "report/html/drawing.hpp"
#include "rules/printer.hpp"

namespace satbo::report {
namespace {

using html::Markup;
using review::Stretch;
using review::Tally;
using Series = std::function<Tally(const Stretch&)>;

class TimelinePage {
 public:
  TimelinePage(const rules::RuleSet& set, const review::Timeline& timeline) : set_(set), timeline_(timeline) {
    for (const Stretch& stretch : timeline.stretches) {
      if (stretch.start) timed_.push_back(&stretch);
    }
  }

  /// Plots, and the same figures as a table. Nothing for a series without a row.
  Markup panel(const Markup& heading, const Series& series) const {
    Markup rows;
    for (const Stretch& stretch : timeline_.stretches) {
      const Tally tally = series(stretch);
      if (tally.rows == 0) continue;
      rows +=
          html::table_row({timeline_.label(stretch), with_commas(tally.rows),
                           percent(static_cast<double>(tally.rows) / static_cast<double>(stretch.all.rows)),
                           volume_text(set_, timeline_, tally)});
    }
    if (rows.empty()) return {};
    const Markup plots = plot(series, false) + (timeline_.fields.amount ? plot(series, true) : Markup());
    const Markup figures =
        html::tag("summary", "The figures") + html::table("", {"Period", "Rows", "Share", "Volume"}, rows);
    return html::tag("p", heading) +
           html::styled("div", "panel",
                        html::styled("div", "pair", plots) + html::styled("details", "more", figures));
  }

 private:
  Markup plot(const Series& series, bool of_volume) const {
    constexpr double kTop = 20;
    constexpr double kBottom = 110;
    // A bar stays visible however long the log is.
    constexpr double kThinnest = 0.002;
    if (timed_.empty()) return {};
    const auto height = [&](const Stretch* stretch) {
      const Tally tally = series(*stretch);
      return of_volume ? tally.volume.to_double() : static_cast<double>(tally.rows);
    };
    const Stretch* peak =
        std::ranges::max(timed_, {}, [&](const Stretch* stretch) { return std::abs(height(stretch)); });
    const double highest = std::max(height(std::ranges::max(timed_, {}, height)), 0.0);
    const double lowest = std::min(height(std::ranges::min(timed_, {}, height)), 0.0);
    const auto y_of = [&](double value) {
      return highest == lowest ? kBottom : kBottom - (kBottom - kTop) * (value - lowest) / (highest - lowest);
    };
    const double width = 1 / static_cast<double>(timeline_.distance(*timed_.back()) + 1);
    Markup drawing;
    for (const Stretch* stretch : timed_) {
      const double value = height(stretch);
      const double left = width * static_cast<double>(timeline_.distance(*stretch));
      if (value == 0) continue;
      drawing += html::rectangle("rows", {left, left + std::max(0.85 * width, kThinnest),
                                          y_of(std::max(value, 0.0)), y_of(std::min(value, 0.0))});
    }
    const std::string title =
        fmt::format("{} by {}", of_volume ? "Volume" : "Rows", name_of(timeline_.period));
    const std::string most =
        of_volume ? volume_text(set_, timeline_, series(*peak)) : with_commas(series(*peak).rows);
    drawing += html::line("axis", {0, 1, y_of(0), y_of(0)}) +
               html::label("", 0, kTop - 8, fmt::format("Most: {} ({})", most, timeline_.label(*peak))) +
               html::label("", 0, kBottom + 16, timeline_.label(*timed_.front()));
    if (timed_.size() > 1) drawing += html::label("end", 1, kBottom + 16, timeline_.label(*timed_.back()));
    return html::tag("figure", html::picture(static_cast<int>(kBottom) + 22, title, drawing) +
                                   html::tag("figcaption", title));
  }

  const rules::RuleSet& set_;
  const review::Timeline& timeline_;
  std::vector<const Stretch*> timed_;
};

}  // namespace

std::string timeline_html(const rules::RuleSet& set, const review::Timeline& timeline) {
  const TimelinePage page(set, timeline);
  const auto rejected = [](const Stretch& stretch) {
    return Tally{stretch.all.rows - stretch.accepted.rows, stretch.all.volume - stretch.accepted.volume};
  };
  Markup content = html::tag("p", timeline_caption(timeline)) + html::tag("h2", "Traffic") +
                   page.panel("All rows", &Stretch::all) + page.panel("Rejected rows", rejected) +
                   html::tag("h2", "Hits");
  Markup quiet;
  const std::vector<rules::Rule> statements = statements_of(set);
  for (std::size_t i = 0; i < statements.size(); ++i) {
    const Markup statement = html::tag("code", print(statements[i]));
    const Markup panel = page.panel(statement, [i](const Stretch& stretch) { return stretch.hits[i]; });
    content += panel;
    if (panel.empty()) quiet += html::tag("li", statement);
  }
  if (!quiet.empty()) content += html::tag("h2", "No hits") + html::tag("ul", quiet);
  const std::string title = fmt::format(
      "{} by {}", std::filesystem::path(set.source.file()).filename().string(), name_of(timeline.period));
  return html::document(
      title, html::tag("header", html::tag("h1", title)) + html::tag("main", content) +
                 html::tag("footer", "Written by satbo. It holds counts and sums, and no row of the log."));
}

}  // namespace satbo::report
