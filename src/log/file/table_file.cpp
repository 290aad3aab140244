#include "log/file/table_file.hpp"

#include <fmt/core.h>

#include "log/pipeline.hpp"

namespace satbo::log {

bool TableFile::pass(const std::function<Merge(Records&)>& work, bool start_only) {
  // The start is one piece of a long file, or as many short files as make up such a piece.
  const std::size_t start_bytes = FileOptions().chunk_bytes;
  const Pieces next = pieces();
  Count line = 0;
  std::size_t bytes = 0;
  bool is_enough = false;
  bool ended = false;
  run_in_order(start_only ? 1 : thread_count(threads_), [&]() -> Job {
    if (ended || is_enough) return {};
    Piece piece = next();
    bytes += piece.bytes;
    is_enough = start_only && (!piece.ends_file || bytes >= start_bytes);
    ended = piece.ends_log;
    return [&, read = std::move(piece.read), first_line = piece.first_line]() -> Commit {
      try {
        const std::unique_ptr<Records> records = read();
        return [&line, first_line, merge = work(*records), lines = records->line_count] {
          line = first_line.value_or(line);
          merge(line);
          line += lines;
        };
      } catch (const FatalFault& fault) {
        return [&, first_line, fault] { fail(first_line.value_or(line) + fault.line, fault.cause); };
      }
    };
  });
  return ended;
}

void TableFile::fail(Count line, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", locate(line), cause));
}

}  // namespace satbo::log
