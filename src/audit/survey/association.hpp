#pragma once

#include "audit/survey/axis.hpp"

// How much two fields of the sample have to do with each other.
namespace satbo::audit {

/// Of two numbers: 1 if they always rise and fall together, 0 if independent, -1 if opposed (Kendall's tau).
double rank_agreement(const Axis& first, const Axis& second);

/// How well the key tells the dependent's value, from 0 to 1, corrected for what a key of so many values
/// would achieve by chance. This is the measure mu+ of Piatetsky-Shapiro and Matheus. Missing values are left
/// out.
double mu_plus(const Axis& key, const Axis& dependent);

/// The largest shortfall of the field's rows in some class or tail, under some value or threshold of `other`,
/// as a squared standard score less what chance gives among so many. Positive where a hole may hide.
double shortfall(const Axis& field, const Axis& other);

}  // namespace satbo::audit
