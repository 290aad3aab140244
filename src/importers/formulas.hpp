#pragma once

#include <string>
#include <utility>
#include <vector>

#include "importers/scanner.hpp"
#include "rules/build.hpp"

// Builds the expressions of a translation. They are not bound: a node's type is Null until it is known.
// Whatever can't be built exactly throws a Refusal.
namespace satbo::importers {

using rules::all_of;
using rules::any_of;
using rules::Expr;
using rules::Op;
using rules::truth;
using rules::Type;

Expr null_value();
Expr text_value(std::string text);
Expr column_named(const std::string& name, Type type = Type::Null);
bool is_null_value(const Expr& value);

/// Worked out at once if the operands are constants.
Expr formula(Op op, Type type, std::vector<Expr> args);
/// The value itself, unless it is known to have another type.
Expr as_type(const Expr& value, Type type);
Type shared_type(const std::vector<Expr>& values);
const std::string& constant_text(const Expr& value);
int constant_whole(const Expr& value, int lowest, int highest);

Expr arithmetic(Op op, const Expr& left, const Expr& right);
/// The exponent is a whole constant.
Expr power(const Expr& base, const Expr& exponent);
/// NULL if either side is.
Expr comparison(Op op, const Expr& left, const Expr& right);
/// Never NULL: NULL equals itself and nothing else.
Expr identical(const Expr& left, const Expr& right);
Expr is_missing(const Expr& value);
/// The value of the first branch whose condition is true.
Expr first_of(const std::vector<std::pair<Expr, Expr>>& branches, const Expr& otherwise);
/// How many of the conditions are true.
Expr how_many(const std::vector<Expr>& conditions);

/// Whether the text has `part` in it, at its start or end if asked.
Expr has_part(const Expr& text, const std::string& part, bool at_start = false, bool at_end = false);
/// `pattern` with a backslash before each of `wildcards`, and before each backslash, is given to LIKE.
Expr like(const Expr& text, const std::string& before, const std::string& pattern, std::string_view wildcards,
          const std::string& after);

/// Never NULL: true where the condition is false or NULL.
Expr unless(const Expr& condition);
/// A shorter condition that is true in the same places, though it may be NULL in place of false.
Expr where_true(const Expr& condition);

/// Reads one of <, <=, > and >=.
std::optional<Op> read_order(Scanner& scanner);

/// The ends of an interval such as [1..5), after which `low` and `high` are compared with a value.
struct Interval {
  Op above = Op::GreaterEqual;
  Expr low;
  Op below = Op::LessEqual;
  Expr high;

  void read_closing(Scanner& scanner);
  Expr holds(const Expr& value) const;
};

}  // namespace satbo::importers
