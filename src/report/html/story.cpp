#include "report/html/story.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/html/drawing.hpp"
#include "report/story_report.hpp"

namespace satbo::report::html {
namespace {

using audit::Story;

double size_in(const rules::Value& cell) {
  const auto* number = std::get_if<rules::Number>(&cell);
  return number == nullptr ? NAN : number->to_double();
}

/// From 0 to 1. Pauses are drawn by their logarithm, since weeks and seconds share the line.
std::vector<double> places_in_time(const Story& story) {
  std::vector<double> places{0};
  for (std::size_t i = 1; i < story.steps.size(); ++i) {
    const double pause = story.time ? size_in(story.steps[i].cells[*story.time]) -
                                          size_in(story.steps[i - 1].cells[*story.time])
                                    : 0;
    places.push_back(places.back() + 1 + (pause > 0 ? std::log1p(pause / 60) : 0));
  }
  const double whole = std::max(places.back(), 1.0);
  for (double& place : places) place /= whole;
  return places;
}

Markup time_line(const Story& story) {
  constexpr double kMargin = 0.04;
  constexpr double kHalfBar = 0.007;
  constexpr double kBase = 110;
  constexpr double kTallest = 85;
  constexpr double kShortest = 3;
  double highest = 0;
  for (const Story::Step& step : story.steps)
    highest = std::fmax(highest, std::abs(size_in(step.cells.back())));
  const std::vector<double> places = places_in_time(story);
  Markup content = line("axis", {0, 1, kBase, kBase}) + label("", 0, 14, story.columns.back().name);
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Story::Step& step = story.steps[i];
    const double x = std::lerp(kMargin, 1 - kMargin, places[i]);
    const double height = std::fmax(kShortest, kTallest * std::abs(size_in(step.cells.back())) / highest);
    content += rectangle(step.is_sent ? "step-sent" : "step-real",
                         {x - kHalfBar, x + kHalfBar, kBase - height, kBase});
  }
  if (story.time) {
    const auto time_of = [&](const Story::Step& step) {
      return story.columns[*story.time].format(step.cells[*story.time]);
    };
    content += label("", 0, kBase + 16, time_of(story.steps.front())) +
               label("end", 1, kBase + 16, time_of(story.steps.back()));
  }
  return picture(132, fmt::format("{} over time, for the rows of the table", story.columns.back().name),
                 content);
}

}  // namespace

Markup story_figures(const Story& story) {
  const std::vector<std::vector<std::string>> lines = story_lines(story);
  Markup heading;
  for (const std::string& name : lines[0])
    heading += tag("th", {{"scope", "col"}}, name.empty() ? "Step" : name);
  Markup rows;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    Markup cells = tag("th", {{"scope", "row"}}, lines[i][0]);
    for (std::size_t cell = 1; cell < lines[0].size(); ++cell)
      cells += tag("td", cell < lines[i].size() ? lines[i][cell] : "");
    rows += tag("tr", {{"class", i + 1 == lines.size() ? "unguarded" : ""}}, cells);
  }
  return tag("div",
             tag("h3", "On a time line") + time_line(story) +
                 tag("p", "Blue payments are real. Red ones are made up, and the rules accept them all.")) +
         tag("div",
             tag("h3", "The sequence") + tag("table", tag("thead", tag("tr", heading)) + tag("tbody", rows)));
}

}  // namespace satbo::report::html
