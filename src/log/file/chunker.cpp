#include "log/file/chunker.hpp"

#include <utility>

#include "log/file/csv_grid.hpp"
#include "log/limits.hpp"

namespace satbo::log {

std::size_t Chunker::last_row_end(std::string_view text) const {
  constexpr std::size_t kNone = std::string_view::npos;
  std::size_t end = text.find_last_of("\r\n");
  if (delimiter_ == 0 || end == kNone) return end + 1;
  // Only a walk from the start tells which line ends are between quotes; it hops from quote to quote.
  const auto next_quote = [&](std::size_t from) { return text.find('"', from); };
  std::vector<std::pair<std::size_t, std::size_t>> quoted;
  for (std::size_t open = next_quote(0); open < end;) {
    std::size_t close = open;
    if (opens_quotes(text, open, delimiter_)) {
      close = next_quote(open + 1);
      while (close < text.size() - 1 && text[close + 1] == '"') close = next_quote(close + 2);
      quoted.emplace_back(open, close);
    }
    open = close == kNone ? kNone : next_quote(close + 1);
  }
  for (; !quoted.empty() && end != kNone && quoted.back().second > end; quoted.pop_back()) {
    if (quoted.back().first < end) end = text.find_last_of("\r\n", quoted.back().first);
  }
  return end + 1;
}

Chunk Chunker::next() {
  constexpr std::size_t kLastChunkBytes = std::size_t{1} << 14;
  Chunk chunk{.is_first = !std::exchange(started_, true)};
  const std::size_t reserve = std::min(kLastChunkBytes, chunk_bytes_);
  std::string& text = chunk.text;
  text.reserve(chunk_bytes_ + reserve + Chunk::kPadding);
  text = held_;
  for (std::size_t size = chunk_bytes_; stream_->fill(text, size + reserve);
       size = std::min(size * 2, kMaxRowBytes)) {
    if (std::size_t end = last_row_end({text.data(), size}); end != 0) {
      end += text.compare(end - 1, 2, "\r\n") == 0 ? 1 : 0;
      held_.assign(text, end);
      text.resize(end);
      return chunk;
    }
    if (size >= kMaxRowBytes) return {.is_first = chunk.is_first, .is_last = true, .is_overlong = true};
  }
  chunk.is_last = true;
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  chunk.ends_open = !text.empty() && !text.ends_with('\n') && !text.ends_with('\r');
  if (chunk.ends_open) text += '\n';
  return chunk;
}

}  // namespace satbo::log
