#include <gtest/gtest.h>

#include "base/random.hpp"
#include "base/text.hpp"
#include "browser.hpp"
#include "report/html/histogram.hpp"
#include "report/html/markup.hpp"

namespace satbo::testing {
namespace {

/// A generated audit with markup in rule names, field names and cells.
class Page : public ::testing::Test {
 protected:
  std::string write(std::vector<std::string> flags = {}) {
    const std::string rules = R"rules(
      RULE "</script><script>alert(1)</script>": "<i>tier</i>" IN ('<b>basic</b>', '"><u>gold', '</pre><img src=x>')
      RULE "<img src=x onerror=alert(2)>": IF "<i>tier</i>" = '<b>basic</b>' THEN "a&amp;mount" <= 100
      RULE cap: "a&amp;mount" BETWEEN 1 AND 9000)rules";
    Random random(1);
    std::string log = "order_id,<i>tier</i>,a&amp;mount,memo\n";
    for (int row = 0; row < 3000; ++row) {
      const bool basic = random.chance(0.5);
      log += join({std::to_string(7654000 + row), enclose(basic ? "<b>basic</b>" : "\"><u>gold", '"'),
                   std::to_string(random.between(1, basic ? 100 : 737)),
                   "<iframe>secret" + std::string(80, 'w') + std::to_string(row) + "\n"},
                  ",");
    }
    flags.insert(flags.begin(),
                 {"audit", scratch.write("<s>.rules", rules), scratch.write("log.csv", log), "--html", path});
    const Outcome run = run_satbo(flags);
    EXPECT_EQ(run.status, 0) << run.err;
    return scratch.read("page.html");
  }

  Scratch scratch;
  std::string path = scratch.path("page.html");
};

void expect_text_stays_text(Browser& browser) {
  EXPECT_EQ(browser.evaluate("document.querySelectorAll('b, i, u, s, img, iframe').length"), "0");
  EXPECT_EQ(browser.evaluate("document.scripts.length"), "1");
  EXPECT_EQ(browser.evaluate("['<img src=x onerror=alert(2)>', 'a&amp;mount', '<iframe>secret', 'not proof "
                             "of fraud', 'a proposal']"
                             ".filter((text) => !document.body.innerText.includes(text))"),
            "[]");
  EXPECT_EQ(browser.evaluate("[...document.querySelectorAll('.finding')].every((card) => "
                             "card.querySelector('figure .unguarded'))"),
            "true");
}

TEST_F(Page, LinksStayWithinANotebooksFrame) {
  if (!Browser::is_installed()) GTEST_SKIP() << "no Chromium";
  const report::html::Markup frame = report::html::tag("iframe", {{"srcdoc", write()}});
  Browser browser(scratch.write("notebook.html", frame.source()));
  EXPECT_EQ(browser.evaluate(R"js(new Promise((done) => {
    const link = frames[0].document.querySelector('a[href="#map"]');
    const click = new MouseEvent('click', {cancelable: true});
    link.dispatchEvent(click);
    done(click.defaultPrevented && frames[0].scrollY > 0);
  }))js"),
            "true");
}

void tab_to(Browser& browser, const std::string& selector) {
  for (int presses = 0; presses < 40; ++presses) {
    browser.press("Tab");
    if (browser.evaluate("document.activeElement.matches('" + selector + "')") == "true") return;
  }
  FAIL() << "Tab doesn't reach " << selector;
}

void expect_keyboard_works(Browser& browser) {
  tab_to(browser, "#kind");
  browser.press("ArrowDown");
  EXPECT_EQ(browser.evaluate("[...document.querySelectorAll('.finding')].filter((card) => "
                             "card.checkVisibility()).map((card) => card.dataset.kind)"),
            R"(["cap"])");
  tab_to(browser, ".finding > summary");
  for (const char* is_open : {"false", "true"}) {
    browser.press("Enter");
    EXPECT_EQ(browser.evaluate("document.activeElement.parentElement.open"), is_open);
  }
  browser.evaluate("navigator.clipboard.writeText = async (text) => { window.copied = text; }");
  tab_to(browser, ".patch button");
  browser.press("Enter");
  EXPECT_NE(browser.evaluate("window.copied").find(R"(: \"a&amp;mount\" <= 880)"), std::string::npos);
  tab_to(browser, R"(a[href="#finding-2"])");
  browser.press("Enter");
  EXPECT_EQ(browser.evaluate("document.querySelector('#finding-2 code').checkVisibility()"), "true");
}

void expect_phone_and_print_work(Browser& browser) {
  browser.call("Emulation.setDeviceMetricsOverride",
               R"({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false})");
  browser.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))");
  EXPECT_EQ(browser.evaluate("document.documentElement.scrollWidth <= 360"), "true");
  browser.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = false))");
  browser.call("Emulation.setEmulatedMedia", R"({"media": "print"})");
  browser.evaluate("dispatchEvent(new Event('beforeprint'))");
  EXPECT_EQ(
      browser.evaluate("[...document.querySelectorAll('code')].every((code) => code.checkVisibility())"),
      "true");
  EXPECT_EQ(
      browser.evaluate("[...document.querySelectorAll('button')].some((button) => button.checkVisibility())"),
      "false");
}

TEST_F(Page, WorksInABrowser) {
  if (!Browser::is_installed()) GTEST_SKIP() << "no chromium on PATH";
  write();
  Browser browser(path);
  expect_text_stays_text(browser);
  expect_keyboard_works(browser);
  expect_phone_and_print_work(browser);
  EXPECT_EQ(browser.complaints(), std::vector<std::string>());
  browser.evaluate(
      "document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))");
  EXPECT_EQ(browser.evaluate("'ran' in window"), "false");
}

TEST_F(Page, RedactionLeavesOutRows) {
  const std::string whole = write();
  const std::string redacted = write({"--redact"});
  for (const char* cell : {"secret", "76540", "is 737"}) {
    EXPECT_NE(whole.find(cell), std::string::npos) << cell;
    EXPECT_EQ(redacted.find(cell), std::string::npos) << cell;
  }
  EXPECT_NE(redacted.find("Proposed patch"), std::string::npos);
}

TEST_F(Page, ShowsConvergenceForBudgetedRunsOnly) {
  EXPECT_EQ(write().find("Convergence curve"), std::string::npos);
  EXPECT_NE(write({"--method", "adaptive", "--rounds", "3"}).find("Convergence curve"), std::string::npos);
}

TEST(Histogram, SuitsItsAxisToTheValues) {
  const auto drawn = [](const std::vector<double>& values, const report::html::Stretch& unguarded) {
    std::string source = histogram(values, unguarded, "").source();
    for (const char* fault : {"nan", "inf", "width=\"-"})
      EXPECT_EQ(source.find(fault), std::string::npos) << source;
    return source;
  };
  EXPECT_NE(drawn({1, 2, 3, 5, 8, 40, 9000}, {.low = 20000}).find("Logarithmic"), std::string::npos);
  EXPECT_EQ(drawn({10, 20, 30, 40}, {.low = 50, .high = 100}).find("Logarithmic"), std::string::npos);
  EXPECT_NE(drawn({0, 0}, {.high = 0}).find("unguarded"), std::string::npos);
  EXPECT_NE(drawn({-1e20, 1e-9, 3}, {.low = 5, .high = 5}).find("unguarded"), std::string::npos);
}

}  // namespace
}  // namespace satbo::testing
