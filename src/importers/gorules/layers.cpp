#include "importers/gorules/layers.hpp"

#include <algorithm>

namespace satbo::importers {
namespace {

Scalar topmost(const Guarded& layers, bool is_total) {
  std::vector<std::pair<Expr, Expr>> values;
  Scalar result{nullptr, false};
  const auto is_empty = [](const auto& layer) {
    return layer.second->input && is_null_value(layer.second->scalar().value);
  };
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    const auto& [guard, datum] = *layer;
    // What isn't present is NULL, which with nothing below it is the answer anyway.
    const bool is_lowest = std::all_of(std::next(layer), layers.rend(), is_empty);
    const Expr counts = is_lowest ? guard : all_of({guard, datum->present()});
    if (is_constant(counts, false)) continue;
    values.emplace_back(counts, datum->scalar().value);
    result.nullable = result.nullable || datum->scalar().nullable;
    result.may_be_set_to_null = result.may_be_set_to_null || datum->scalar().may_be_set_to_null;
    if (is_constant(counts, true)) break;
  }
  const bool is_certain = !values.empty() && is_constant(values.back().first, true);
  result.nullable = result.nullable || (!is_certain && (!is_total || values.size() < layers.size()));
  result.value = first_of(values, null_value());
  return result;
}

/// `depth` counts the objects that the key is in.
Datum without_nulls(const Datum& merged, const Datum& input, const Datum& result, const std::string& node,
                    int depth) {
  if (result == absent() || merged->input || merged->items) return merged;
  Shape shape{.hides = merged->hides, .keys = merged->keys};
  shape.make_scalar = [merged] { return merged->scalar(); };
  shape.make_member = [=](const std::string& key) {
    return without_nulls(merged->member(key), input->member(key), result->member(key), node, depth + 1);
  };
  shape.present = [=] {
    if (!result->scalar().may_be_set_to_null) return merged->present();
    // The engine keeps such a null if the object is new, and a log doesn't show whether it is.
    if (depth > 1) throw Refusal(node + " may set a nested field to null, and another branch sets it too");
    return any_of(
        {negate(merged->scalar().is_null()), all_of({unless(result->present()), input->present()})});
  };
  return std::make_shared<const Shape>(std::move(shape));
}

Datum with_steps(const Datum& object, const std::vector<std::string>& steps, std::size_t at,
                 const Datum& value) {
  if (at == steps.size()) return value;
  return with_member(object, steps[at], with_steps(object->member(steps[at]), steps, at + 1, value));
}

}  // namespace

Datum layered(Guarded layers, bool is_total) {
  std::erase_if(layers, [](const auto& layer) { return is_constant(layer.first, false); });
  if (std::erase_if(layers, [](const auto& layer) { return layer.second == absent(); }) > 0) is_total = false;
  if (layers.empty()) return absent();
  const auto& [top_guard, top] = layers.back();
  is_total =
      is_total || std::ranges::any_of(layers, [](const auto& one) { return is_constant(one.first, true); });
  const bool is_uniform = std::ranges::count(layers, top, &Guarded::value_type::second) == std::ssize(layers);
  if (is_total && is_uniform) return top;
  if (top->items && is_constant(top_guard, true)) return top;

  Shape shape;
  std::vector<Expr> hiding;
  for (const auto& [guard, datum] : layers) {
    shape.keys.insert(datum->keys.begin(), datum->keys.end());
    hiding.push_back(all_of({guard, datum->hides}));
  }
  shape.hides = any_of(hiding);
  shape.make_scalar = [=] { return topmost(layers, is_total); };
  shape.make_member = [=](const std::string& key) {
    Guarded members;
    for (std::size_t i = 0; i < layers.size(); ++i) {
      const Expr hidden = any_of({hiding.begin() + static_cast<std::ptrdiff_t>(i) + 1, hiding.end()});
      members.emplace_back(all_of({layers[i].first, unless(hidden)}), layers[i].second->member(key));
    }
    return layered(std::move(members), is_total && is_constant(any_of(hiding), false));
  };
  shape.present = [layers] {
    std::vector<Expr> somewhere;
    for (const auto& [guard, datum] : layers) somewhere.push_back(all_of({guard, datum->present()}));
    return any_of(somewhere);
  };
  return std::make_shared<const Shape>(std::move(shape));
}

Datum passed_through(const Datum& input, const Datum& result, const std::string& node) {
  return without_nulls(layered({{truth(true), input}, {truth(true), result}}, true), input, result, node, 0);
}

Datum with_path(const Datum& object, const std::string& path, const Datum& value) {
  return with_steps(object, steps_of(path), 0, value);
}

}  // namespace satbo::importers
