#include "logic/list_theory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace satbo::logic {

using rules::Number;
using rules::Value;

z3::expr constant_of(const Value& value, TextTheory& text, z3::context& context) {
  if (const auto* words = std::get_if<std::string>(&value)) return text.constant(*words);
  if (const auto* number = std::get_if<Number>(&value))
    return context.real_val(fmt::format("{}/{}", number->numerator(), number->denominator()).c_str());
  return context.real_val(value == Value(true) ? 1 : 0);
}

z3::expr ListTheory::is_among(const z3::expr& value, std::span<const Value> ascending) {
  if (ascending.empty()) return solver_.ctx().bool_val(false);
  if (ascending.size() == 1) return value == constant(ascending[0]);
  const std::size_t middle = ascending.size() / 2;
  return z3::ite(value < constant(ascending[middle]), is_among(value, ascending.first(middle)),
                 is_among(value, ascending.subspan(middle)));
}

z3::expr ListTheory::is_in(const z3::expr& value, const std::shared_ptr<const rules::ValueList>& list) {
  z3::context& context = solver_.ctx();
  if (list->values().empty()) return context.bool_val(false);
  const auto twin = std::ranges::find_if(lookups_, [&](const Lookup& known) {
    return known.list == list ||
           (known.list->hash() == list->hash() && known.list->values() == list->values());
  });
  const z3::func_decl symbol = twin != lookups_.end()
                                   ? twin->found.decl()
                                   : context.function(fmt::format("list {}", lookups_.size()).c_str(),
                                                      context.real_sort(), context.bool_sort());
  const Lookup lookup{value, list, symbol(value)};
  if (std::ranges::any_of(lookups_, [&](const Lookup& known) { return z3::eq(known.found, lookup.found); }))
    return lookup.found;
  for (const Lookup& known : lookups_) {
    if (z3::eq(known.value, value)) relate(known, lookup);
  }
  lookups_.push_back(lookup);
  return lookup.found;
}

/// Two versions of a list mostly agree, and two lists for opposite purposes hardly overlap.
void ListTheory::relate(const Lookup& one, const Lookup& other) {
  constexpr std::size_t kMostSpeltOut = 1'000;
  struct Part {
    std::vector<Value> first_values;
    const Value* last = nullptr;
  };
  std::array<Part, 3> parts;  // In the one alone, in the other alone, and in both.
  const std::vector<Value>& left = one.list->values();
  const std::vector<Value>& right = other.list->values();
  for (std::size_t i = 0, k = 0; i < left.size() || k < right.size();) {
    const std::size_t part = k == right.size()     ? 0
                             : i == left.size()    ? 1
                             : left[i] == right[k] ? 2
                             : left[i] < right[k]  ? 0
                                                   : 1;
    parts.at(part).last = part == 1 ? &right[k] : &left[i];
    if (parts.at(part).first_values.size() < kMostSpeltOut)
      parts.at(part).first_values.push_back(*parts.at(part).last);
    i += part != 1 ? 1 : 0;
    k += part != 0 ? 1 : 0;
  }
  const std::array claims{one.found && !other.found, other.found && !one.found, one.found && other.found};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& [values, last] = parts.at(i);
    solver_.add(z3::implies(claims.at(i), values.size() < kMostSpeltOut ? is_among(one.value, values)
                                                                        : one.value >= constant(values[0]) &&
                                                                              one.value <= constant(*last)));
  }
}

bool ListTheory::correct(const z3::model& model) {
  bool corrected = false;
  for (const Lookup& lookup : lookups_) corrected = correct(model, lookup) || corrected;
  return corrected;
}

bool ListTheory::correct(const z3::model& model, const Lookup& lookup) {
  const auto& [value, list, found] = lookup;
  const std::vector<Value>& values = list->values();
  const z3::expr visited = model.eval(value, true);
  const auto unnamed = [this](const Value& item) {
    const auto* text = std::get_if<std::string>(&item);
    return text != nullptr ? text_.code_of(*text) : constant(item);
  };
  auto next = std::ranges::partition_point(
      values, [&](const Value& item) { return (unnamed(item) < visited).simplify().is_true(); });
  const bool is_listed = next != values.end() && (constant(*next) == visited).simplify().is_true();
  if (model.eval(found, true).is_true() == is_listed) return false;
  if (!is_listed) {
    z3::expr_vector elsewhere(solver_.ctx());
    if (next != values.begin()) elsewhere.push_back(value <= constant(*std::prev(next)));
    if (next != values.end()) elsewhere.push_back(value >= constant(*next));
    solver_.add(z3::implies(found, z3::mk_or(elsewhere)));
    return true;
  }
  // Consecutive whole numbers are learnt as one run.
  const auto follows = [](const Value& earlier, const Value& later) {
    const auto* number = std::get_if<Number>(&earlier);
    return number != nullptr && number->is_whole() && later == Value(Number(number->numerator() + 1));
  };
  auto first = next;
  while (first != values.begin() && follows(*std::prev(first), *first)) --first;
  while (std::next(next) != values.end() && follows(*next, *std::next(next))) ++next;
  const z3::expr in_run = first == next ? value == constant(*first)
                                        : value >= constant(*first) && value <= constant(*next) &&
                                              z3::expr(solver_.ctx(), Z3_mk_is_int(solver_.ctx(), value));
  solver_.add(z3::implies(in_run, found));
  return true;
}

}  // namespace satbo::logic
