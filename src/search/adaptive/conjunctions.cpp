// There are too many conjunctions to weigh them all, so a beam search shortlists them: it grows the promising
// ones a literal at a time, scored by their correlation with the residual. Answers are bits, so a score costs
// a few table look-ups. The score is rough; the term chain weighs the shortlist exactly.
#include "search/adaptive/conjunctions.hpp"

#include <bit>
#include <set>

namespace satbo::search {
namespace {

constexpr std::size_t kBeamWidth = 40;
constexpr std::size_t kVariants = 150;
constexpr std::size_t kChildren = 3;

struct Shortlist {
  std::vector<Conjunction> items;
  std::set<Conjunction> seen;

  /// False if it was there already.
  bool add(Conjunction literals) {
    std::ranges::sort(literals);
    if (literals.size() == 1) literals[0] = std::abs(literals[0]);  // Beside a constant, ¬x says what x does.
    if (!seen.insert(literals).second) return false;
    items.push_back(std::move(literals));
    return true;
  }
};

Conjunction without_literal(Conjunction literals, std::size_t at) {
  literals.erase(literals.begin() + static_cast<std::ptrdiff_t>(at));
  return literals;
}

/// Each term with one literal dropped or negated.
std::vector<Conjunction> variants_of(const std::vector<Conjunction>& terms) {
  std::vector<Conjunction> variants;
  for (const Conjunction& term : terms) {
    for (std::size_t at = 0; term.size() > 1 && at < term.size(); ++at) {
      variants.push_back(without_literal(term, at));
      variants.emplace_back(term)[at] *= -1;
    }
  }
  return variants;
}

/// What to add a literal to, so as to lengthen a term or to replace one of its literals.
std::vector<Conjunction> stems_of(const std::vector<Conjunction>& terms) {
  std::set<Conjunction> stems(terms.begin(), terms.end());
  for (const Conjunction& term : terms) {
    if (term.size() == 1) stems.insert({-term[0]});
    for (std::size_t at = 0; at < term.size(); ++at) stems.insert(without_literal(term, at));
  }
  return {stems.begin(), stems.end()};
}

}  // namespace

ConjunctionFinder::ConjunctionFinder(const MatrixXd& points)
    : answers_(points.rows()),
      words_((answers_ + 63) / 64),
      true_rows_(points.cols()),
      subset_sums_(8 * words_) {
  for (Index row = 0; row < answers_; ++row) {
    const std::uint64_t bit = std::uint64_t{1} << (row % 64);
    all_[row / 64] |= bit;
    for (Index index = 0; index < points.cols(); ++index)
      true_rows_[index][row / 64] |= points(row, index) != 0 ? bit : 0;
  }
}

ConjunctionFinder::Rows ConjunctionFinder::rows_of(const Conjunction& literals) const {
  Rows rows = all_;
  for (const int literal : literals) {
    const Rows& set = true_rows_[index_of(literal)];
    for (std::size_t word = 0; word < words_; ++word) rows[word] &= literal > 0 ? set[word] : ~set[word];
  }
  return rows;
}

MatrixXd ConjunctionFinder::columns(const std::vector<Conjunction>& conjunctions) const {
  MatrixXd columns(answers_, conjunctions.size());
  for (Index column = 0; column < columns.cols(); ++column) {
    const Rows rows = rows_of(conjunctions[column]);
    for (Index row = 0; row < answers_; ++row)
      columns(row, column) = static_cast<int>(rows[row / 64] >> (row % 64) & 1);
  }
  return columns;
}

void ConjunctionFinder::tabulate(const VectorXd& residual) {
  const double size = residual.norm() + 1e-300;
  for (std::size_t byte = 0; byte < subset_sums_.size(); ++byte) {
    std::array<float, 256>& sums = subset_sums_[byte];
    for (unsigned subset = 1; subset < 256; ++subset) {
      const auto row = static_cast<Index>(8 * byte + std::countr_zero(subset));
      sums[subset] =
          sums[subset & (subset - 1)] + static_cast<float>(row < answers_ ? residual[row] / size : 0);
    }
  }
}

inline double ConjunctionFinder::residual_sum(const Rows& rows) const {
  float sum = 0;
  for (std::size_t word = 0; word < words_; ++word) {
    const auto part = [&](int byte) { return subset_sums_[8 * word + byte][rows[word] >> (8 * byte) & 255]; };
    sum += ((part(0) + part(1)) + (part(2) + part(3))) + ((part(4) + part(5)) + (part(6) + part(7)));
  }
  return sum;
}

inline int ConjunctionFinder::count(const Rows& rows) const {
  int bits = 0;
  for (std::size_t word = 0; word < words_; ++word) bits += std::popcount(rows[word]);
  return bits;
}

void ConjunctionFinder::extend(const Conjunction& parent, std::size_t wanted,
                               std::vector<Scored>& found) const {
  if (parent.size() >= kLongestConjunction) return;
  const Rows within = rows_of(parent);
  const double parent_count = count(within);
  const double parent_sum = residual_sum(within);
  std::vector<std::pair<double, int>> best(wanted);
  const auto offer = [&](int literal, double sum, double size) {
    const double score = sum * sum / (size * (1 - size / static_cast<double>(answers_)));
    if (score <= best.back().first) return;
    best.back() = {score, literal};
    std::ranges::sort(best, std::greater{});
  };
  Rows rows{};
  for (int index = 0; index < std::ssize(true_rows_); ++index) {
    for (std::size_t word = 0; word < words_; ++word) rows[word] = within[word] & true_rows_[index][word];
    const double size = count(rows);
    if (size == 0 || size == parent_count) continue;
    const double sum = residual_sum(rows);
    offer(index + 1, sum, size);
    offer(-index - 1, parent_sum - sum, parent_count - size);
  }
  for (const auto& [score, literal] : best) {
    if (literal == 0) break;
    Conjunction& child = found.emplace_back(Scored{score, parent}).literals;
    child.insert(std::ranges::upper_bound(child, literal), literal);
  }
}

std::vector<ConjunctionFinder::Scored> ConjunctionFinder::children(const std::vector<Conjunction>& parents,
                                                                   std::size_t each) const {
  std::vector<Scored> found;
  for (const Conjunction& parent : parents) extend(parent, each, found);
  std::ranges::stable_sort(found, std::greater{}, &Scored::score);
  return found;
}

std::vector<Conjunction> ConjunctionFinder::candidates(const std::vector<Conjunction>& terms,
                                                       const VectorXd& residual, Random& random) {
  tabulate(residual);
  const int variables = static_cast<int>(true_rows_.size());
  Shortlist list;
  for (const Conjunction& term : terms) list.add(term);
  for (int variable = 1; variable <= variables; ++variable) list.add({variable});
  std::vector<Conjunction> variants = variants_of(terms);
  random.shuffle(variants);
  for (std::size_t at = 0; at < std::min(variants.size(), kVariants); ++at) list.add(variants[at]);

  const auto grow = [&](const std::vector<Conjunction>& parents, std::size_t wanted) {
    std::vector<Conjunction> added;
    for (const Scored& child : children(parents, kChildren)) {
      if (added.size() < wanted && list.add(child.literals)) added.push_back(child.literals);
    }
    return added;
  };
  std::vector<Conjunction> near_terms = grow(stems_of(terms), 2 * kBeamWidth);
  near_terms.resize(std::min(near_terms.size(), kBeamWidth / 2));

  // A pair can matter though neither variable does alone, so some of the seeds are random.
  std::vector<Conjunction> seeds;
  for (const Scored& seed : children({Conjunction{}}, kBeamWidth)) seeds.push_back(seed.literals);
  for (std::size_t seed = 0; seed < kBeamWidth / 2; ++seed) {
    const int index = static_cast<int>(random.below(variables));
    seeds.push_back({literal_of(index, random.chance(0.5))});
  }
  std::vector<Conjunction> beam = grow(seeds, kBeamWidth);
  std::ranges::move(grow(near_terms, kBeamWidth / 2), std::back_inserter(beam));
  grow(grow(beam, kBeamWidth), kBeamWidth);
  return std::move(list.items);
}

}  // namespace satbo::search
