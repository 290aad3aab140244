#include "report/html/document.hpp"

#include <fmt/core.h>

#include "report/html/assets.hpp"

namespace satbo::report::html {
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
      base64_of_hash(kStyle.sha256), base64_of_hash(kScript.sha256));
  return tag("head",
             tag("meta", {{"charset", "utf-8"}}, {}) +
                 tag("meta", {{"http-equiv", "Content-Security-Policy"}, {"content", policy}}) +
                 tag("meta", {{"name", "viewport"}, {"content", "width=device-width, initial-scale=1"}}) +
                 tag("title", title) + tag("style", Markup::verbatim(kStyle.text)));
}

}  // namespace

std::string document(const std::string& title, const Markup& body) {
  return "<!DOCTYPE html>\n" + tag("html", {{"lang", "en"}}, page_head(title) + tag("body", body)).source() +
         "\n";
}

}  // namespace satbo::report::html
