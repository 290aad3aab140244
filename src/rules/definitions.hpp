#pragma once

#include <map>
#include <optional>
#include <string>

#include "rules/rule_set.hpp"

// Derived fields and lists. A name is replaced by a node that keeps the name and holds what it stands for, so
// a rule prints as it was written, and reads only inputs.
namespace satbo::rules {

/// Puts definitions in place of their names, in expressions that are not yet bound.
class Expander {
 public:
  /// A field of `declarations` is never taken for a derived one that differs from it in case.
  Expander(const Source& source, const Definitions& definitions, const Schema& declarations = {});

  /// InputError for an unknown list, a field that is defined by itself, or a result that is too large.
  Expr expand(const Expr& expr);
  /// The derived field at that place, with any that it uses expanded.
  Expr expanded_field(std::size_t place, Offset used_at);

 private:
  Expr expand_name(const Expr& name);
  Expr checked(Node node) const;

  const Source& source_;
  std::vector<Expr> fields_;
  enum class Progress { Untouched, Open, Done };
  std::vector<Progress> progress_;
  std::size_t open_ = 0;
  /// Derived fields, then declared ones.
  Schema names_;
  std::vector<Expr> lists_;
  Schema list_names_;
  std::map<std::string, std::optional<std::size_t>> places_;
};

/// The digits after the point that suffice for any value of a number, going by the declarations alone or by
/// every scale in the schema. Nothing where none does.
std::optional<int> scale_of(const Expr& number, const Schema& schema, bool declared_only = false);

/// A field or a derived field, described as a column would be.
Field column_for(const Expr& named, const Schema& schema);

/// The field or derived field of that name, or null.
Expr find_named(const RuleSet& set, std::string_view name);

/// True where the log has a column with the derived field's name, and another value in it; false elsewhere.
Expr disagreement(const Expr& derived, const Schema& schema);

/// Whether it has NOW() or CURRENT_DATE in it.
bool reads_clock(const Expr& expr);

}  // namespace satbo::rules
