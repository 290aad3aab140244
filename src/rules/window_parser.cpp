#include "rules/window_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "rules/build.hpp"
#include "rules/window.hpp"

namespace satbo::rules {
namespace {

constexpr std::array<std::pair<std::string_view, Aggregate>, 6> kWindowFunctions{{{"COUNT", Aggregate::Count},
                                                                                  {"SUM", Aggregate::Sum},
                                                                                  {"MIN", Aggregate::Min},
                                                                                  {"MAX", Aggregate::Max},
                                                                                  {"AVG", Aggregate::Average},
                                                                                  {"LAG", Aggregate::Lag}}};

/// SQLite takes no more rows in a frame's bound.
constexpr int kMostFrameRows = 1'000'000'000;
/// Far beyond any amount or span of time, and small enough to add to one.
constexpr std::int64_t kFarthestBound = 1'000'000'000'000'000'000;

class WindowParser {
 public:
  WindowParser(Tokens& tokens, const std::function<Expr()>& expression)
      : tokens_(tokens), expression_(expression) {}

  Expr run() {
    const Token& name = tokens_.take();
    const auto known = std::ranges::find_if(kWindowFunctions, [&](auto each) { return name.is(each.first); });
    window_ = window_of(known->second, truth(true), {});
    arguments();
    if (!tokens_.accept("OVER")) {
      const bool is_extreme = known->second == Aggregate::Min || known->second == Aggregate::Max;
      fail(name.offset, fmt::format("{} looks at other rows, so it needs OVER (PARTITION BY ...){}",
                                    known->first, is_extreme ? "; within a row, use LEAST or GREATEST" : ""));
    }
    over();
    if (window_.function == Aggregate::Lag && window_.order.empty())
      fail(name.offset, "LAG needs an ORDER BY");
    return make({.op = Op::Window,
                 .args = window_.parts(),
                 .name = print(window_),
                 .window = std::make_shared<Window>(window_),
                 .offset = name.offset});
  }

 private:
  [[noreturn]] void fail(Offset offset, std::string_view message) const {
    tokens_.source().fail(offset, message);
  }

  void arguments() {
    tokens_.expect("(");
    const bool counts = window_.function == Aggregate::Count;
    if (tokens_.peek().is("DISTINCT") && !tokens_.peek(1).is(")")) {
      if (!counts) fail(tokens_.peek().offset, "only COUNT takes DISTINCT");
      tokens_.take();
      window_.function = Aggregate::CountDistinct;
    }
    if (window_.function != Aggregate::Count || !tokens_.accept("*")) window_.operand = expression_();
    if (window_.function == Aggregate::Lag) {
      const Number back = tokens_.accept(",") ? distance(true) : Number(1);
      window_.frame = {.by_rows = true, .start = -back, .end = -back};
      if (tokens_.accept(",")) window_.fallback = expression_();
    }
    const bool is_extreme = window_.function == Aggregate::Min || window_.function == Aggregate::Max;
    if (is_extreme && tokens_.peek().is(","))
      fail(tokens_.peek().offset, "MIN and MAX look at other rows; within a row, use LEAST or GREATEST");
    tokens_.expect(")");
    if (!tokens_.peek().is("FILTER")) return;
    if (window_.function == Aggregate::Lag) fail(tokens_.peek().offset, "LAG takes no FILTER");
    for (const char* word : {"FILTER", "(", "WHERE"}) tokens_.expect(word);
    window_.filter = expression_();
    tokens_.expect(")");
  }

  void over() {
    tokens_.expect("(");
    if (tokens_.accept("PARTITION")) {
      tokens_.expect("BY");
      do window_.partition.push_back(expression_());
      while (tokens_.accept(","));
    }
    if (tokens_.accept("ORDER")) {
      tokens_.expect("BY");
      do window_.order.push_back(sort_key());
      while (tokens_.accept(","));
    }
    if (tokens_.peek().is("ROWS") || tokens_.peek().is("RANGE")) {
      // As in SQL, LAG pays no heed to a frame.
      const Frame written = frame();
      if (window_.function != Aggregate::Lag) window_.frame = written;
    }
    if (!tokens_.accept(")")) tokens_.expected("PARTITION BY, ORDER BY, ROWS, RANGE or ')', in that order");
  }

  SortKey sort_key() {
    SortKey key{expression_()};
    key.nulls_first = key.descending = !tokens_.accept("ASC") && tokens_.accept("DESC");
    if (!tokens_.accept("NULLS")) return key;
    key.nulls_first = tokens_.accept("FIRST");
    if (!key.nulls_first && !tokens_.accept("LAST")) tokens_.expected("FIRST or LAST");
    return key;
  }

  Frame frame() {
    const Token& keyword = tokens_.take();
    Frame frame{.by_rows = keyword.is("ROWS")};
    const bool has_end = tokens_.accept("BETWEEN");
    frame.start = bound(frame, "PRECEDING");
    if (has_end) {
      tokens_.expect("AND");
      frame.end = bound(frame, "FOLLOWING");
    }
    if (frame.start && frame.end && *frame.start > *frame.end)
      fail(keyword.offset, "this frame ends before it starts");
    frame.in_time = frame.measures_key() && unit_ == Type::Interval;
    if (frame.measures_key() && window_.order.size() != 1)
      fail(keyword.offset, "RANGE with a distance needs an ORDER BY with exactly one key");
    if (tokens_.accept("EXCLUDE")) {
      frame.excludes_row = tokens_.accept("CURRENT");
      if (!frame.excludes_row && !tokens_.accept("NO")) tokens_.expected("CURRENT ROW");
      tokens_.expect(frame.excludes_row ? "ROW" : "OTHERS");
    }
    return frame;
  }

  std::optional<Number> bound(const Frame& frame, const char* open_side) {
    if (tokens_.accept("UNBOUNDED")) {
      tokens_.expect(open_side);
      return std::nullopt;
    }
    if (tokens_.accept("CURRENT")) {
      tokens_.expect("ROW");
      return Number(0);
    }
    const Number size = distance(frame.by_rows);
    if (tokens_.accept("PRECEDING")) return -size;
    if (!tokens_.accept("FOLLOWING")) tokens_.expected("PRECEDING or FOLLOWING");
    return size;
  }

  Number distance(bool in_rows) {
    const Offset offset = tokens_.peek().offset;
    const Expr written = expression_();
    if (written->type == Type::Months) fail(offset, "months and years vary in length; use days");
    const auto* size = written->op == Op::Literal ? std::get_if<Number>(&written->value) : nullptr;
    if (in_rows && (size == nullptr || written->type != Type::Number || !size->is_whole() || *size < 0 ||
                    *size > kMostFrameRows)) {
      fail(offset, fmt::format("expected a whole number of rows, from 0 to {}", kMostFrameRows));
    }
    if (size == nullptr || is_time(written->type) || *size < 0 || *size > kFarthestBound)
      fail(offset, "expected an INTERVAL or a number, not negative and of at most 18 digits");
    if (!in_rows && unit_ != Type::Null && unit_ != written->type)
      fail(offset, "a frame's bounds are both intervals or both numbers");
    if (!in_rows) unit_ = written->type;
    return *size;
  }

  Tokens& tokens_;
  const std::function<Expr()>& expression_;
  Window window_;
  /// Of the distances in a RANGE.
  Type unit_ = Type::Null;
};

}  // namespace

bool names_window_function(const Token& name) {
  return std::ranges::any_of(kWindowFunctions, [&](auto each) { return name.is(each.first); });
}

Expr read_window(Tokens& tokens, const std::function<Expr()>& expression) {
  return WindowParser(tokens, expression).run();
}

}  // namespace satbo::rules
