#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "rules/number.hpp"

namespace satbo::importers {

/// Why something can't be translated exactly. Whoever catches it knows the place.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Counts one more level of nesting for as long as it lives, and refuses too many.
class Nesting {
 public:
  explicit Nesting(std::size_t& depth);
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --depth_; }

 private:
  std::size_t& depth_;
};

/// A cursor over one expression of another engine. It skips blanks before whatever it reads.
class Scanner {
 public:
  struct Habits {
    bool ignores_case = false;
    /// As in C++.
    bool has_comments = false;
    /// 1_000
    bool groups_digits = false;
  };

  Scanner(std::string_view text, Habits habits) : text_(text), habits_(habits) {}

  /// What is still to be read.
  std::string_view rest();
  std::size_t offset() { return text_.size() - rest().size(); }
  void skip(std::size_t bytes) { at_ += bytes; }

  /// A symbol, or whole words.
  bool sees(std::string_view token);
  bool accept(std::string_view token);
  void expect(std::string_view token);
  void expect_end();
  [[noreturn]] void expected(std::string_view what);

  /// Empty if none is next.
  std::string word();
  /// Without a sign.
  std::optional<rules::Number> number();
  /// The text between the next `mark` and the one after it.
  std::optional<std::string> between(std::string_view mark);

 private:
  std::string_view text_;
  Habits habits_;
  std::size_t at_ = 0;
};

}  // namespace satbo::importers
