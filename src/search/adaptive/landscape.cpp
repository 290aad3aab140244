#include "search/adaptive/landscape.hpp"

namespace satbo::search {

Landscape::Landscape(const Polynomial& polynomial, std::span<const float> curvature, const Assignment& origin)
    : point_(origin),
      linear_(polynomial.linear),
      uses_(origin.size()),
      curvature_(curvature),
      bends_(origin.size()) {
  for (const auto& [literals, weight] : polynomial.terms) {
    int false_literals = 0;
    for (const int literal : literals) {
      uses_[index_of(literal)].push_back({static_cast<int>(terms_.size()), literal});
      false_literals += holds(literal, point_) ? 0 : 1;
    }
    terms_.push_back({literals, weight, false_literals});
  }
}

double Landscape::gain(int index) const {
  double gain = direction(index) * linear_[index];
  for (const auto& [number, literal] : uses_[index]) {
    const Term& term = terms_[number];
    if (term.false_literals == 0) gain -= term.weight;
    if (term.false_literals == 1 && !holds(literal, point_)) gain += term.weight;
  }
  if (curvature_.empty()) return gain;
  const float* const row = &curvature_[index * point_.size()];
  float bend = bends_[index];
  for (const int flipped : trial_) bend -= direction(flipped) * row[flipped];
  return gain + 2 * direction(index) * bend + row[index];
}

void Landscape::toggle(int index) {
  point_[index] ^= 1;
  for (const auto& [number, literal] : uses_[index])
    terms_[number].false_literals += holds(literal, point_) ? -1 : 1;
}

void Landscape::flip(int index) {
  toggle(index);
  trial_.push_back(index);
}

void Landscape::keep() {
  for (const int flipped : trial_) {
    if (curvature_.empty()) break;
    const float* const row = &curvature_[flipped * point_.size()];
    const float moved = -direction(flipped);
    for (std::size_t index = 0; index < bends_.size(); ++index) bends_[index] += moved * row[index];
  }
  trial_.clear();
}

void Landscape::take_back() {
  for (const int flipped : trial_) toggle(flipped);
  trial_.clear();
}

}  // namespace satbo::search
