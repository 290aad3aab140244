#include "report/html/page.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "report/html/assets.hpp"
#include "report/html/sections.hpp"

namespace satbo::report {

using html::Markup;
using html::tag;

namespace {

/// The form in which a content security policy takes a SHA-256.
std::string base64_of_hash(std::string_view hexadecimal) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::string padded = std::string(hexadecimal) + "00";
  std::string text;
  for (std::size_t at = 0; at < padded.size(); at += 3) {
    const unsigned long twelve_bits = std::stoul(padded.substr(at, 3), nullptr, 16);
    text += {kDigits[twelve_bits / 64], kDigits[twelve_bits % 64]};
  }
  text.back() = '=';
  return text;
}

Markup page_head(const std::string& title) {
  const std::string policy = fmt::format(
      "default-src 'none'; style-src 'sha256-{}'; script-src 'sha256-{}'; base-uri 'none'; form-action "
      "'none'",
      base64_of_hash(html::kStyle.sha256), base64_of_hash(html::kScript.sha256));
  return tag("head",
             tag("meta", {{"charset", "utf-8"}}, {}) +
                 tag("meta", {{"http-equiv", "Content-Security-Policy"}, {"content", policy}}) +
                 tag("meta", {{"name", "viewport"}, {"content", "width=device-width, initial-scale=1"}}) +
                 tag("title", title) + tag("style", Markup::verbatim(html::kStyle.text)));
}

}  // namespace

std::string audit_html(const audit::Report& report, const review::Triage& triage, bool redact) {
  const html::Subject subject{report, triage, redact};
  Markup links;
  Markup sections;
  const auto add = [&](const std::string& id, const std::string& heading, const Markup& content) {
    if (content.empty()) return;
    links += tag("a", {{"href", "#" + id}}, heading);
    sections += tag("section", {{"id", id}}, tag("h2", heading) + content) + "\n";
  };
  add("summary", "Summary", summary(subject));
  add("gaps", "Gaps", ranked_gaps(subject));
  add("shallow", "Shallow gaps", shallow_gaps(subject));
  add("map", "Which rule guards which field", rule_map(subject));
  add("search", "The search", convergence(subject));
  const std::string title =
      "Audit of " + std::filesystem::path(report.rules.source.file()).filename().string();
  const std::string footer =
      fmt::format("Written by satbo, with the {} method. {}", report.method,
                  redact ? "Example rows are left out."
                         : "This page quotes real transactions; --redact leaves them out.");
  const Markup body = tag("header", tag("h1", title) + tag("nav", {{"aria-label", "Sections"}}, links)) +
                      tag("main", sections) + tag("footer", footer) +
                      tag("script", Markup::verbatim(html::kScript.text));
  return "<!DOCTYPE html>\n" + tag("html", {{"lang", "en"}}, page_head(title) + tag("body", body)).source() +
         "\n";
}

}  // namespace satbo::report
