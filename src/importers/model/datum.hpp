#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>

#include "importers/model/model.hpp"

// The values that flow through a model: single ones, objects and lists. Only their use shows whether an input
// is an object, so parts are worked out when they are asked for.
namespace satbo::importers {

struct Scalar {
  Expr value;
  /// False only if it is never NULL while the model runs without an error.
  bool nullable = true;
  /// Whether its key may be there with a null in it, which is not the same as having no key.
  bool may_be_set_to_null = false;

  Expr is_null() const { return nullable ? is_missing(value) : truth(false); }
};

struct Shape;
using Datum = std::shared_ptr<const Shape>;
/// Each counts where its condition is true.
using Guarded = std::vector<std::pair<Expr, Datum>>;

struct Shape {
  /// Throws a Refusal for an object or a list. NULL wherever it isn't `present`.
  std::function<Scalar()> make_scalar;
  std::function<Datum(const std::string&)> make_member;
  /// Where its key is there at all, if only with a null.
  std::function<Expr()> present = [] { return truth(true); };
  /// Where it is there and is no object, so that it hides the members of what it is laid over.
  Expr hides = truth(false);
  /// The members that the model gives it.
  std::set<std::string> keys;
  /// Of a list.
  std::optional<Guarded> items;
  /// Of a part of the transaction: its path.
  std::optional<std::string> input;

  const Scalar& scalar() const;
  const Datum& member(const std::string& key) const;

  mutable std::optional<Scalar> known_scalar;
  mutable std::map<std::string, Datum> known_members;
};

/// What a key that isn't there holds.
const Datum& absent();
Datum single(const Scalar& scalar);
Datum single(const Expr& value);
Datum list_of(Guarded items);
/// `object` with one member set.
Datum with_member(const Datum& object, const std::string& key, const Datum& value);
/// Nothing is known of it or of its members but `stand_in`.
Datum unknown(const Expr& stand_in);
/// A part of the transaction. Where `is_carried` denies a path, its value is null.
Datum input_at(const std::string& path, const std::function<bool(const std::string&)>& is_carried);

/// The first whose condition is true; else absent.
Datum choice_of(Guarded branches);
/// The same, with a definition for each single value, and a stand-in for each that is refused.
Datum defined(Model& model, const Datum& datum, const std::string& name, const Place& place);

std::string path_to(const std::string& object, const std::string& key);
std::vector<std::string> steps_of(const std::string& path);
Datum member_at(Datum datum, const std::string& path);

/// Makes an output of each single value in it.
void add_outputs(Model& model, const Datum& datum, const std::string& name, const Place& place);

/// The values of a list that has the same length for every transaction.
std::vector<Scalar> fixed_items(const Datum& list);

}  // namespace satbo::importers
