#include "audit/survey/ladder.hpp"

#include <array>
#include <cmath>

namespace satbo::audit {

using rules::Number;

namespace {

constexpr std::array<int, kRungsPerDecade> kTenths{10, 12, 15, 20, 25, 30, 40, 50, 60, 80};

int decade_of(int rung) {
  return static_cast<int>(std::floor(rung / static_cast<double>(kRungsPerDecade)));
}

}  // namespace

Number rung_value(int rung) {
  const int decade = decade_of(rung);
  return Number::decimal(kTenths[rung - decade * kRungsPerDecade], 1 - decade);
}

int rung_at_or_above(double size) {
  const int decade = static_cast<int>(std::floor(std::log10(size)));
  const double tenths = size / std::pow(10.0, decade - 1) * (1 - 1e-12);
  int place = 0;
  while (place < kRungsPerDecade && kTenths[place] < tenths) ++place;
  return decade * kRungsPerDecade + place;
}

int rung_at_or_above(const Number& size) {
  const int rung = rung_at_or_above(size.to_double());
  return rung_value(rung) < size ? rung + 1 : rung;
}

int rung_at_or_below(const Number& size) {
  const int rung = rung_at_or_above(size);
  return rung_value(rung) == size ? rung : rung - 1;
}

Number round_up(const Number& value) {
  return value == 0 ? value : value.ceil(1 - decade_of(rung_at_or_below(value.abs())));
}

}  // namespace satbo::audit
