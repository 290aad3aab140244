#include "base/journal.hpp"

#include <gtest/gtest.h>

#include <filesystem>

#include "satbo/error.hpp"
#include "support/program.hpp"

namespace satbo {
namespace {

class JournalFile : public ::testing::Test {
 protected:
  JournalFile() {
    Journal(path, "problem").record_all({{"first", "1"}, {"second", "2"}});
    whole = scratch.read("journal");
  }

  /// Why a journal with this text is refused. It must be left as it was.
  std::string refusal(const std::string& text, const std::string& problem = "problem") {
    scratch.write("journal", text);
    try {
      const Journal journal(path, problem);
    } catch (const InputError& error) {
      EXPECT_EQ(scratch.read("journal"), text);
      return std::string(error.what()).substr(path.size());
    }
    return "accepted";
  }

  testing::Scratch scratch;
  std::string path = scratch.path("journal");
  std::string whole;
};

TEST_F(JournalFile, KeepsAnyBytes) {
  std::string bytes = "\\n\\";
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  Journal(path, "problem").record_all({{bytes, ""}, {"", bytes}});
  const Journal journal(path, "problem");
  EXPECT_EQ(journal.size(), 4);
  EXPECT_EQ(journal.find(bytes), "");
  EXPECT_EQ(journal.find(""), bytes);
  EXPECT_EQ(journal.find("third"), std::nullopt);
}

TEST_F(JournalFile, SurvivesACutAtAnyByte) {
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    const std::string kept = whole.substr(0, size);
    scratch.write("journal", kept);
    Journal(path, "problem").record("later", "3");
    const Journal journal(path, "problem");
    EXPECT_EQ(journal.find("first").has_value(), kept.find("first\t1\n") != std::string::npos) << size;
    EXPECT_EQ(journal.find("second").has_value(), size == whole.size()) << size;
    EXPECT_EQ(journal.find("later"), "3") << size;
  }
}

TEST_F(JournalFile, RefusesWhatIsNotItsOwn) {
  EXPECT_EQ(refusal(whole, "another"), ":1: the journal belongs to another problem; name a new file");
  EXPECT_EQ(refusal("p cnf 1 0\n"), ":1: this is not a satbo journal; name a new file");
  EXPECT_EQ(refusal("satbo-journal 2 0\n"),
            ":1: the journal has version 2, and this satbo reads up to version 1");
  whole.replace(whole.find("first\t1"), 7, "first\t7");
  EXPECT_EQ(refusal(whole), ":2: the line is damaged; delete it to ask its question again");
}

TEST_F(JournalFile, IsPrivateToOneOwnerAndOneRun) {
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(path).permissions(), perms::owner_read | perms::owner_write);
  EXPECT_EQ(whole.find("problem"), std::string::npos);
  const Journal first(path, "problem");
  EXPECT_EQ(refusal(whole), ": another run is using this journal");
}

}  // namespace
}  // namespace satbo
