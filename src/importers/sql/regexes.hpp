#pragma once

#include <string>
#include <string_view>

#include "importers/sql/syntax.hpp"

// The engines' patterns as RE2's. Each throws Untranslatable, at `place`, for a form that RE2 lacks.
namespace satbo::sql {

struct Regex {
  std::string pattern;
  /// Whether it has a class such as \w, which the engine may extend beyond ASCII.
  bool has_letter_class = false;
};

/// PostgreSQL's are Tcl's. MySQL's and MariaDB's, and by custom SQLite's, are much like Perl's.
Regex from_regex(std::string_view pattern, ScriptDialect dialect, const Syntax& place);

/// SIMILAR TO, as one of PostgreSQL's regular expressions.
std::string from_similar(std::string_view pattern, std::string_view escape);

/// A pattern with classes in brackets: GLOB, or SQL Server's LIKE.
struct Wildcards {
  char any_run;
  char any_one;
  std::string escape;
  /// Where a range follows a language's order, only one of digits, or of letters in either case, is known.
  bool by_code_point = true;
  bool ignores_case = false;
};

std::string from_wildcards(std::string_view pattern, const Wildcards& style, const Syntax& place);

}  // namespace satbo::sql
