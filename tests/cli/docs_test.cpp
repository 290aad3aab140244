#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "base/files.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> doc_pages() {
  std::set<std::string> pages{"README.md"};
  for (const auto& entry : fs::recursive_directory_iterator(source_path("docs"))) {
    if (entry.path().extension() == ".md") pages.insert(entry.path().lexically_relative(source_path(".")));
  }
  return {pages.begin(), pages.end()};
}

std::vector<std::string> spans(const std::string& text, const std::string& open, const std::string& close) {
  std::vector<std::string> found;
  for (std::size_t start = text.find(open); start != text.npos; start = text.find(open, start)) {
    start += open.size();
    found.push_back(text.substr(start, text.find(close, start) - start));
  }
  return found;
}

std::string page_text(const std::string& page) {
  return read_file(source_path(page), SIZE_MAX);
}

/// A page's sh blocks run in order, in a folder that holds only the examples.
TEST(Docs, CommandsWork) {
  std::size_t blocks = 0;
  for (const std::string& page : doc_pages()) {
    const Scratch scratch;
    fs::copy(source_path("examples"), scratch.path("examples"), fs::copy_options::recursive);
    const std::string lead = "set -e; cd " + shell_quoted(scratch.path(".")) +
                             "; PATH=" + shell_quoted(fs::path(program_path()).parent_path()) + ":$PATH\n";
    for (const std::string& block : spans(page_text(page), "```sh\n", "```")) {
      const Outcome outcome = run_shell("bash -c " + shell_quoted(lead + block));
      EXPECT_EQ(outcome.status, 0) << page << ":\n" << block << outcome.err;
      ++blocks;
    }
  }
  EXPECT_GT(blocks, 10);
}

TEST(Docs, LinksLeadSomewhere) {
  for (const std::string& page : doc_pages()) {
    for (const std::string& link : spans(page_text(page), "](", ")")) {
      const fs::path target = fs::path(source_path(page)).parent_path() / link.substr(0, link.find('#'));
      EXPECT_TRUE(link.starts_with("http") || fs::exists(target)) << page << " links to " << link;
    }
  }
}

TEST(Docs, TheReadmeShowsRealOutput) {
  const std::string output =
      run_satbo({"audit", source_path("examples/payments.rules"), source_path("examples/payments.csv")}).out;
  const std::string shown = spans(page_text("README.md"), "```text\n", "```").at(0);
  for (const std::string& line : spans("\n" + shown, "\n", "\n")) {
    EXPECT_TRUE(line == "..." || output.find(line) != output.npos) << line;
  }
}

}  // namespace
}  // namespace satbo::testing
