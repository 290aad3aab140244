#include "search/dimacs.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "satbo/error.hpp"
#include "search/words.hpp"

namespace satbo::search {
namespace {

class DimacsParser {
 public:
  explicit DimacsParser(const std::string& name) : name_(name) {}

  Formula parse(std::string_view text, const Notices& notices) {
    while (!text.empty()) {
      ++line_;
      const std::string_view line = trim(take_line(text));
      if (line.starts_with('%')) break;
      if (line.starts_with('p')) {
        read_header(line);
      } else if (!line.starts_with('c')) {
        read_literals(line);
      }
    }
    if (!has_header_) fail("no 'p cnf VARIABLES CLAUSES' line");
    if (!clause_.empty()) end_clause();
    // A file cut short would lose clauses unnoticed, and allow solutions that the whole one forbids.
    const std::string mismatch = fmt::format("the header promises {} and the file holds {}",
                                             count_of(promised_, "clause"), formula_.clauses.size());
    if (formula_.clauses.size() < promised_) fail(mismatch + "; is it cut short?");
    if (formula_.clauses.size() > promised_) notices.warn(fmt::format("{}: {}; using all", name_, mismatch));
    return std::move(formula_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, std::max<std::size_t>(line_, 1), cause));
  }

  void read_header(std::string_view line) {
    if (has_header_) fail("a second 'p' line");
    std::string_view rest = line;
    const bool is_cnf = take_word(rest) == "p" && take_word(rest) == "cnf";
    const auto variables = parse_number<std::size_t>(take_word(rest));
    const auto clauses = parse_number<std::size_t>(take_word(rest));
    const std::string_view extra = take_word(rest);
    if (!is_cnf || !variables || !clauses || !(extra.empty() || extra == "c")) {
      fail("expected 'p cnf VARIABLES CLAUSES', not " + excerpt(line));
    }
    if (*variables > kMaxVariables) fail("over the limit of " + count_of(kMaxVariables, "variable"));
    if (*clauses > kMaxClauses) fail("over the limit of " + count_of(kMaxClauses, "clause"));
    formula_.variables = static_cast<int>(*variables);
    promised_ = *clauses;
    has_header_ = true;
  }

  void read_literals(std::string_view line) {
    for (auto word = take_word(line); !word.empty() && word != "c"; word = take_word(line)) {
      if (!has_header_) fail("expected 'p cnf VARIABLES CLAUSES' before " + excerpt(word));
      const auto literal = parse_number<std::int64_t>(word);
      if (!literal) fail("expected a literal, not " + excerpt(word));
      if (*literal > formula_.variables || *literal < -formula_.variables) {
        fail(fmt::format("literal {} is beyond the header's {}", *literal,
                         count_of(formula_.variables, "variable")));
      }
      if (*literal == 0) {
        end_clause();
      } else {
        clause_.push_back(static_cast<int>(*literal));
      }
    }
  }

  void end_clause() {
    if (formula_.clauses.size() == kMaxClauses) fail("over the limit of " + count_of(kMaxClauses, "clause"));
    formula_.clauses.push_back(clause_);
    clause_.clear();
  }

  const std::string& name_;
  std::size_t line_ = 0;
  bool has_header_ = false;
  std::size_t promised_ = 0;
  std::vector<int> clause_;
  Formula formula_;
};

}  // namespace

Formula parse_dimacs(std::string_view text, const std::string& name, const Notices& notices) {
  return DimacsParser(name).parse(narrow_text(text, name), notices);
}

Formula read_dimacs(const std::string& path, const Notices& notices) {
  return parse_dimacs(read_file(path, kMaxDimacsBytes), path == "-" ? "standard input" : path, notices);
}

std::string write_dimacs(const Formula& formula, const std::vector<std::string>& comments) {
  std::string text;
  for (const std::string& comment : comments) text += "c " + printable(comment) + "\n";
  text += fmt::format("p cnf {} {}\n", formula.variables, formula.clauses.size());
  for (const std::vector<int>& clause : formula.clauses) {
    for (const int literal : clause) text += std::to_string(literal) + ' ';
    text += "0\n";
  }
  return text;
}

}  // namespace satbo::search
