#pragma once

#include <memory>
#include <string>
#include <vector>

#include "log/parquet/duckdb_api.hpp"
#include "satbo/error.hpp"

namespace satbo::log {

/// Its own words, for the caller to put a file's name to.
class DuckdbError : public InputError {
 public:
  using InputError::InputError;
};

/// A database in memory. It reaches no network, loads no extension, and writes nothing of its own accord.
class Duckdb {
 public:
  /// Owns one of the library's objects.
  using Handle = std::shared_ptr<void>;

  struct Type {
    std::string name;
    duck::TypeId id;
    /// Of a decimal: the integer that holds it, and its digits after the point.
    duck::TypeId storage;
    int scale = 0;
    /// Of a struct.
    std::vector<Type> members;
  };

  /// Up to 2,048 rows, by column.
  struct Chunk {
    template <class Value>
    const Value* values(std::size_t column) const {
      return static_cast<const Value*>(duck::api().vector_get_data(vector(column)));
    }
    /// A bit for each row that isn't NULL; null where none is.
    const std::uint64_t* validity(std::size_t column) const {
      return duck::api().vector_get_validity(vector(column));
    }
    void* vector(std::size_t column) const { return duck::api().data_chunk_get_vector(handle.get(), column); }

    Handle handle;
    std::size_t size = 0;
  };

  /// A statement whose rows are made as they are asked for. Throws DuckdbError.
  class Query {
   public:
    Query(const Duckdb& database, const std::string& sql);

    const std::vector<Type>& columns() const { return columns_; }
    /// Without rows at the end.
    Chunk next();

   private:
    Handle database_;
    Handle connection_;
    Handle statement_;
    std::shared_ptr<duck::Result> result_;
    std::vector<Type> columns_;
  };

  explicit Duckdb(std::size_t threads);

  /// For a statement whose rows don't matter.
  void run(const std::string& sql) const;

 private:
  Handle database_;
};

}  // namespace satbo::log
