// A spike-and-slab prior, sampled with the weights integrated out. Terms arrive as a Poisson process whose
// rate, for each length and each size, follows the terms already there: so a sum soon stops paying for
// conjunctions, and segments make further segments cheap. Sampling, unlike picking the likeliest terms, keeps
// the doubt about which variables matter, and with few answers that doubt is what the next questions must
// resolve.
#include "search/adaptive/term_chain.hpp"

#include "search/adaptive/conjunctions.hpp"

namespace satbo::search {
namespace {

/// In units of the answers' variance.
constexpr double kLargestTermVariance = 64;
constexpr double kGridRatio = 4;
/// A term's variance is at least this many times what the background gives a variable.
constexpr double kLeastExcess = 8;
/// Terms expected before any is seen: of one literal, and of each greater length.
constexpr double kExpectedSingles = 3;
constexpr double kExpectedConjunctions = 0.3;
/// How many more terms of its length each term makes one expect. Under 1, so that their number stays finite.
constexpr double kContagion = 0.9;
/// Below this share of its length, what a column has of its own is rounding error.
constexpr double kSmallestNovelty = 1e-7;

template <class Array>
Index pick_weighted(const Array& weights, Random& random) {
  double left = random.uniform() * weights.sum();
  Index last_possible = 0;
  for (Index at = 0; at < weights.size() && left >= 0; ++at) {
    if (weights[at] > 0) last_possible = at;
    left -= weights[at];
  }
  return last_possible;
}

}  // namespace

TermChain::TermChain(Regression& regression, const std::vector<Conjunction>& candidates, int variables,
                     double background_variance, std::size_t max_terms, Random& random)
    : regression_(regression),
      candidates_(candidates),
      max_terms_(max_terms),
      random_(random),
      log_counts_(ArrayXd::Zero(kLongestConjunction + 1)) {
  const double span =
      std::log(kLargestTermVariance / (kLeastExcess * background_variance)) / std::log(kGridRatio);
  variance_grid_.resize(1 + static_cast<Index>(std::max(span, 0.0)));
  for (Index at = 0; at < variance_grid_.size(); ++at)
    variance_grid_[at] = kLargestTermVariance * std::pow(kGridRatio, -at);
  for (int length = 1; length < log_counts_.size(); ++length) {
    log_counts_[length] =
        log_counts_[length - 1] + std::log(2.0 * std::max(variables - length + 1, 1) / length);
  }
  log_counts_[1] -= std::log(2);  // A variable stands for both its literals.
}

ArrayXd TermChain::variance_prior() const {
  ArrayXd prior = ArrayXd::Constant(variance_grid_.size(), 1);
  for (std::size_t place = 1; place <= terms(); ++place) {
    const auto at = std::lround(std::log(kLargestTermVariance / regression_.members()[place].variance) /
                                std::log(kGridRatio));
    prior[std::clamp<Index>(at, 0, prior.size() - 1)] += 1;
  }
  return prior;
}

double TermChain::weigh_candidates(double variance) {
  ArrayXd rates = ArrayXd::Constant(log_counts_.size(), kExpectedConjunctions);
  rates[1] = kExpectedSingles;
  for (const Regression::Member& member : regression_.members())
    rates[std::ssize(candidates_[member.column])] += 1;
  const ArrayXd log_priors = (rates * kContagion).log() - log_counts_;

  const ArrayXd& novelties = regression_.novelties();
  const ArrayXd shrinkage = 1 / (1 + variance * novelties.max(0));
  ArrayXd exponents = regression_.correlations().square() * shrinkage * (variance / 2);
  constexpr double kImpossible = -1e30;
  for (Index column = 0; column < exponents.size(); ++column) {
    const bool distinct = novelties[column] > kSmallestNovelty * regression_.squared_lengths()[column];
    exponents[column] =
        distinct ? exponents[column] + log_priors[std::ssize(candidates_[column])] : kImpossible;
  }
  for (const Regression::Member& member : regression_.members()) exponents[member.column] = kImpossible;
  const double top = exponents.maxCoeff();
  if (top == kImpossible) return kImpossible;
  // The cut-off keeps clear of subnormal numbers, which are slow.
  constexpr float kCutOff = -40;
  weights_ = (exponents - top).max(kCutOff).cast<float>();
  weights_ = weights_.exp() * (weights_ - kCutOff).min(1) * shrinkage.cast<float>().sqrt();
  return top + std::log(weights_.sum());
}

void TermChain::add_weighed_candidate() {
  const Index column = pick_weighted(weights_, random_);
  const ArrayXd shrinkage = 1 / (1 + variance_grid_ * regression_.novelties()[column]);
  const ArrayXd exponents = std::pow(regression_.correlations()[column], 2) / 2 * variance_grid_ * shrinkage;
  const ArrayXd posterior = variance_prior() * shrinkage.sqrt() * (exponents - exponents.maxCoeff()).exp();
  regression_.add({column, variance_grid_[pick_weighted(posterior, random_)]});
}

void TermChain::step() {
  const bool birth = random_.chance(0.5);
  if (birth ? terms() >= max_terms_ : terms() == 0) return;
  double variance = 0;
  if (birth) {
    variance = variance_grid_[pick_weighted(variance_prior(), random_)];
  } else {
    const std::size_t place = 1 + random_.below(terms());
    variance = regression_.members()[place].variance;
    regression_.remove(place);
  }
  const double log_odds = weigh_candidates(variance) - std::log(terms() + 1);
  const double threshold = std::log(1 - random_.uniform());
  if (birth ? log_odds > threshold : log_odds > -threshold) add_weighed_candidate();
}

}  // namespace satbo::search
