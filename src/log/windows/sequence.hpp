#pragma once

#include "log/windows/series.hpp"
#include "rules/window.hpp"

namespace satbo::log {

/// Some whole partitions of a log, one after another and each in its order. Ties keep the log's order.
class Sequence {
 public:
  /// `partition` and `order` have a series for each of the window's keys, the latter ranked.
  Sequence(std::size_t size, const std::vector<Series>& partition, std::vector<Series> order,
           const std::vector<rules::SortKey>& keys);

  /// Places in the sequence, from `first` up to `last`. Neither ever falls from one row to the next.
  struct Span {
    std::uint32_t first;
    std::uint32_t last;
  };

  /// For each place, the row of the series that stands there.
  const std::vector<std::uint32_t>& rows() const { return rows_; }
  /// For each place. The row itself is not taken out.
  std::vector<Span> spans(const rules::Frame& frame) const;

 private:
  void sort_partitions();
  bool are_peers(std::uint32_t left, std::uint32_t right) const;
  template <class Distance>
  void slide(const rules::Frame& frame, const Distance& distance, std::vector<Span>& spans) const;

  std::vector<std::uint32_t> rows_;
  /// Where each partition starts, then the size.
  std::vector<std::uint32_t> starts_;
  std::vector<Series> order_;
  /// For each key and row, a number that rises in the key's direction, with NULL at one end.
  std::vector<Units> keys_;
  bool descends_ = false;
};

/// A window's result for each row of `values`, which are its contributions. For a Lag with a fallback, those
/// of all the rows follow.
Column aggregate(const rules::Window& window, const Sequence& sequence, const Series& values);

}  // namespace satbo::log
