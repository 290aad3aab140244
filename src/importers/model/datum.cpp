#include "importers/model/datum.hpp"

#include <algorithm>

namespace satbo::importers {
namespace {

Datum shared(Shape shape) {
  return std::make_shared<const Shape>(std::move(shape));
}

Datum no_member(const std::string&) {
  return absent();
}

/// A key that is set is there, even if what it was set to was not.
Datum as_member(const Datum& value) {
  const auto scalar = [value] {
    return Scalar{value->scalar().value, value->scalar().nullable, value->scalar().nullable};
  };
  return shared({.make_scalar = scalar,
                 .make_member = [value](const std::string& key) { return value->member(key); },
                 .hides = value == absent() ? truth(true) : value->hides,
                 .keys = value->keys,
                 .items = value->items,
                 .input = value->input});
}

/// The condition that the chosen branch meets.
Expr chosen(const Guarded& branches, const std::function<Expr(const Datum&)>& condition_of) {
  std::vector<std::pair<Expr, Expr>> conditions;
  for (const auto& [guard, datum] : branches) conditions.emplace_back(guard, condition_of(datum));
  if (!std::ranges::all_of(conditions, [](const auto& one) { return is_constant(one.second, true); }))
    return first_of(conditions, truth(false));
  std::vector<Expr> guards;
  for (const auto& [guard, datum] : branches) guards.push_back(guard);
  return any_of(guards);
}

}  // namespace

const Scalar& Shape::scalar() const {
  if (!known_scalar) known_scalar = make_scalar();
  return *known_scalar;
}

const Datum& Shape::member(const std::string& key) const {
  if (this == absent().get()) return absent();
  const auto known = known_members.find(key);
  if (known != known_members.end()) return known->second;
  return known_members.emplace(key, make_member(key)).first->second;
}

const Datum& absent() {
  static const Datum nothing = shared({.make_member = no_member,
                                       .present = [] { return truth(false); },
                                       .known_scalar = Scalar{null_value()}});
  return nothing;
}

Datum single(const Scalar& scalar) {
  return shared({.make_scalar =
                     [scalar] {
                       return Scalar{scalar.value, scalar.nullable, scalar.nullable};
                     },
                 .make_member = no_member,
                 .hides = truth(true)});
}

Datum single(const Expr& value) {
  return single(Scalar{value, value->op != Op::Literal || is_null_value(value)});
}

Datum list_of(Guarded items) {
  return shared({.make_scalar = []() -> Scalar { throw Refusal("a list can't be a field"); },
                 .make_member = [](const std::string&) -> Datum { throw Refusal("a list can't be a field"); },
                 .hides = truth(true),
                 .items = std::move(items)});
}

Datum with_member(const Datum& object, const std::string& key, const Datum& value) {
  if (!is_constant(object->hides, false)) throw Refusal("it sets '" + key + "' in what may be no object");
  Shape shape{.make_scalar = []() -> Scalar { throw Refusal("an object is used as a single value"); },
              .make_member = [object](const std::string& other) { return object->member(other); },
              .keys = object->keys};
  shape.keys.insert(key);
  shape.known_members[key] = as_member(value);
  return shared(std::move(shape));
}

Datum unknown(const Expr& stand_in) {
  return shared({[stand_in] { return Scalar{stand_in}; },
                 [stand_in](const std::string&) { return unknown(stand_in); },
                 [stand_in] { return stand_in; }});
}

Datum input_at(const std::string& path, const std::function<bool(const std::string&)>& is_carried) {
  const auto value = [=] {
    if (path.empty()) throw Refusal("an object is used as a single value");
    return is_carried(path) ? column_named(path) : null_value();
  };
  return shared(
      {.make_scalar = [value] { return Scalar{value()}; },
       .make_member = [=](const std::string& key) { return input_at(path_to(path, key), is_carried); },
       .present = [value] { return negate(is_missing(value())); },
       .input = path});
}

Datum choice_of(Guarded branches) {
  std::erase_if(branches, [](const auto& branch) {
    return branch.first->op == Op::Literal && !is_constant(branch.first, true);
  });
  const auto last =
      std::ranges::find_if(branches, [](const auto& one) { return is_constant(one.first, true); });
  const bool is_total = last != branches.end();
  if (is_total) branches.erase(last + 1, branches.end());
  Datum usual = is_total ? branches.back().second : absent();
  if (std::ranges::all_of(branches, [&](const auto& branch) { return branch.second == usual; })) return usual;

  Shape shape;
  shape.make_scalar = [branches, is_total] {
    std::vector<std::pair<Expr, Expr>> values;
    bool nullable = !is_total;
    bool sets_null = false;
    for (const auto& [guard, datum] : branches) {
      values.emplace_back(guard, datum->scalar().value);
      nullable = nullable || datum->scalar().nullable;
      sets_null = sets_null || datum->scalar().may_be_set_to_null;
    }
    return Scalar{first_of(values, null_value()), nullable, sets_null};
  };
  shape.make_member = [branches](const std::string& key) {
    Guarded members;
    for (const auto& [guard, datum] : branches) members.emplace_back(guard, datum->member(key));
    return choice_of(std::move(members));
  };
  shape.present = [branches] {
    return chosen(branches, [](const Datum& datum) { return datum->present(); });
  };
  shape.hides = chosen(branches, [](const Datum& datum) { return datum->hides; });
  for (const auto& [guard, datum] : branches) shape.keys.insert(datum->keys.begin(), datum->keys.end());
  return shared(std::move(shape));
}

Datum defined(Model& model, const Datum& datum, const std::string& name, const Place& place) {
  if (datum == absent() || datum->input) return datum;
  Shape shape{.hides = datum->hides, .keys = datum->keys, .items = datum->items};
  shape.make_scalar = [=, &model] {
    try {
      Scalar named = datum->scalar();
      named.value = model.shorten(name, named.value, place);
      return named;
    } catch (const Refusal& refusal) {
      return Scalar{model.stand_in(place, refusal.what())};
    }
  };
  shape.make_member = [=, &model](const std::string& key) {
    try {
      return defined(model, datum->member(key), path_to(name, key), place);
    } catch (const Refusal& refusal) {
      return unknown(model.stand_in(place, refusal.what()));
    }
  };
  shape.present = [=, &model] { return model.attempt(place, datum->present); };
  return shared(std::move(shape));
}

std::string path_to(const std::string& object, const std::string& key) {
  return object.empty() ? key : object + "." + key;
}

std::vector<std::string> steps_of(const std::string& path) {
  constexpr std::size_t kMostSteps = 50;
  std::vector<std::string> steps(1);
  for (const char c : path) {
    if (c == '.') steps.emplace_back();
    if (c != '.') steps.back() += c;
  }
  if (steps.size() > kMostSteps) throw Refusal("it is nested too deeply");
  return steps;
}

Datum member_at(Datum datum, const std::string& path) {
  for (const std::string& step : steps_of(path)) datum = Datum(datum->member(step));
  return datum;
}

void add_outputs(Model& model, const Datum& datum, const std::string& name, const Place& place) {
  for (const std::string& key : datum->keys)
    add_outputs(model, datum->member(key), path_to(name, key), place);
  if (datum->keys.empty() && !name.empty() && datum->input != name)
    model.add_output(name, model.attempt(place, [&] { return datum->scalar().value; }), place);
}

std::vector<Scalar> fixed_items(const Datum& list) {
  if (!list->items) throw Refusal("only a list that is written out can be translated here");
  std::vector<Scalar> values;
  for (const auto& [guard, item] : *list->items) {
    if (!is_constant(guard, true)) throw Refusal("only a list that is written out can be translated here");
    values.push_back(item->scalar());
  }
  return values;
}

}  // namespace satbo::importers
