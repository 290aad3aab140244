#pragma once

#include <memory>

#include "log/table.hpp"
#include "rules/rule_set.hpp"

namespace satbo::bench {

/// A log of a hundred fields: flags, categories and whole numbers, and an amount whose typical size depends
/// on two of them. Ten rules cap it under one or two conditions. More caps hold under three to five, and are
/// not written down.
struct WideWorld {
  struct Planted {
    std::vector<rules::Expr> conditions;
    rules::Number cap;
  };

  std::string rules;
  std::shared_ptr<log::Table> log;
  std::size_t amount;
  std::vector<Planted> planted;
};

/// Two caps of each length. Each holds for between 0.1% and 3% of the traffic, and 10% to 50% of all amounts
/// exceed it.
WideWorld wide_world(std::size_t rows, std::uint64_t seed);

}  // namespace satbo::bench
