#pragma once

#include "log/file/records.hpp"
#include "log/parquet/duckdb.hpp"

namespace satbo::log {

struct ParquetColumn {
  /// Among the columns of the chunks.
  std::size_t place = 0;
  /// It stands for a group, and only says whether that is there.
  bool is_object = false;
  Duckdb::Type type;
};

/// By column of the layout; nothing for one that isn't read.
using ParquetColumns = std::vector<std::optional<ParquetColumn>>;

/// The chunks and the columns outlive the records.
std::unique_ptr<Records> parquet_records(const std::vector<Duckdb::Chunk>& chunks,
                                         const ParquetColumns& columns);

}  // namespace satbo::log
