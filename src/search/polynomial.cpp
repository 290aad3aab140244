#include "search/polynomial.hpp"

namespace satbo::search {

void Polynomial::add(const Conjunction& literals, double weight) {
  if (literals.size() != 1) {
    terms[literals] += weight;
    return;
  }
  linear[index_of(literals[0])] += literals[0] > 0 ? weight : -weight;
  if (literals[0] < 0) constant += weight;
}

void Polynomial::add(const Polynomial& other, double factor) {
  constant += factor * other.constant;
  for (std::size_t index = 0; index < linear.size(); ++index) linear[index] += factor * other.linear[index];
  for (const auto& [literals, weight] : other.terms) terms[literals] += factor * weight;
}

double Polynomial::operator()(const Assignment& assignment) const {
  double value = constant;
  for (std::size_t index = 0; index < linear.size(); ++index) value += linear[index] * assignment[index];
  for (const auto& [literals, weight] : terms) value += all_hold(literals, assignment) ? weight : 0;
  return value;
}

}  // namespace satbo::search
