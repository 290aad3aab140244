#pragma once

#include "importers/model/datum.hpp"

// ZEN, the expression language of GoRules. Unlike SQL it has errors: null equals null, but can't be ordered,
// added or negated. So each expression is translated to a value, and a condition under which it fails.
namespace satbo::importers {

struct ZenValue {
  /// Means nothing where it fails.
  Datum datum;
  Expr fails = truth(false);
  /// Whether the value is NULL wherever it fails, so that its being true needs no other check.
  bool is_null_on_failure = true;
  /// A shorter way to say holds(), if there is one.
  Expr shortcut;
  /// Whether a cell takes it as a condition, and not as a value to compare with.
  bool is_test = false;
  std::optional<Interval> interval;

  const Expr& value() const { return datum->scalar().value; }
  /// Where it fails or is null.
  Expr unusable() const { return any_of({fails, datum->scalar().is_null()}); }
  /// True where it gives true, and doesn't fail.
  Expr holds() const;
};

struct ZenScope {
  Model& model;
  Place place;
  Datum input;
  /// What `$` stands for; null where nothing does.
  Datum dollar;
  /// Gathers the paths of the transaction that are read.
  std::set<std::string>& read;
};

/// These two throw a Refusal for what can't be translated.
ZenValue translate_zen(std::string_view text, const ZenScope& scope);
/// A cell that tests `scope.dollar`.
ZenValue translate_zen_test(std::string_view text, const ZenScope& scope);

/// An operation that fails on null. `value` is NULL if an operand is.
ZenValue zen_strict(const Expr& value, const std::vector<ZenValue>& operands);
/// A value that fails only where an operand does.
ZenValue zen_lenient(const Datum& datum, const std::vector<ZenValue>& operands);
/// `op` is And or Or. The right side is looked at only if the left doesn't decide.
ZenValue zen_connect(Op op, const ZenValue& left, const ZenValue& right);
ZenValue zen_not(const ZenValue& operand);
ZenValue zen_equal(const ZenValue& left, const ZenValue& right);
ZenValue zen_in(const ZenValue& value, const ZenValue& set);
ZenValue zen_call(const std::string& name, const std::vector<ZenValue>& args, const ZenScope& scope);

}  // namespace satbo::importers
