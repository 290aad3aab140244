#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// The part of DuckDB's C interface that satbo uses. The library is loaded at run time, and its package has no
// header. Every handle is a pointer, and a status is 0 for success.
namespace satbo::log::duck {

enum class TypeId : int {
  Boolean = 1,
  Tinyint = 2,
  Smallint = 3,
  Integer = 4,
  Bigint = 5,
  Utinyint = 6,
  Usmallint = 7,
  Uinteger = 8,
  Ubigint = 9,
  Float = 10,
  Double = 11,
  Timestamp = 12,
  Date = 13,
  Hugeint = 16,
  Varchar = 17,
  Blob = 18,
  Decimal = 19,
  TimestampS = 20,
  TimestampMs = 21,
  TimestampNs = 22,
  List = 24,
  Struct = 25,
  Map = 26,
  TimestampTz = 31,
  Array = 33,
};

struct Result {
  std::array<void*, 6> fields{};
};

/// A short text stands in place of the pointer to a long one.
struct String {
  static constexpr std::uint32_t kMostInline = 12;

  std::string_view view() const {
    return {size <= kMostInline ? reinterpret_cast<const char*>(this) + sizeof size : pointer, size};
  }

  std::uint32_t size;
  std::array<char, 4> start;
  const char* pointer;
};

/// Each is the function of that name with duckdb_ before it.
struct Api {
  int (*create_config)(void**);
  int (*set_config)(void*, const char*, const char*);
  void (*destroy_config)(void**);
  int (*open_ext)(const char*, void**, void*, char**);
  void (*close)(void**);
  int (*connect)(void*, void**);
  void (*disconnect)(void**);
  int (*prepare)(void*, const char*, void**);
  const char* (*prepare_error)(void*);
  void (*destroy_prepare)(void**);
  int (*execute_prepared_streaming)(void*, Result*);
  const char* (*result_error)(Result*);
  void (*destroy_result)(Result*);
  std::uint64_t (*column_count)(Result*);
  const char* (*column_name)(Result*, std::uint64_t);
  void* (*column_logical_type)(Result*, std::uint64_t);
  void (*destroy_logical_type)(void**);
  TypeId (*get_type_id)(void*);
  std::uint8_t (*decimal_scale)(void*);
  TypeId (*decimal_internal_type)(void*);
  std::uint64_t (*struct_type_child_count)(void*);
  char* (*struct_type_child_name)(void*, std::uint64_t);
  void* (*struct_type_child_type)(void*, std::uint64_t);
  void* (*fetch_chunk)(Result);
  void (*destroy_data_chunk)(void**);
  std::uint64_t (*data_chunk_get_size)(void*);
  void* (*data_chunk_get_vector)(void*, std::uint64_t);
  const void* (*vector_get_data)(void*);
  const std::uint64_t* (*vector_get_validity)(void*);
  void (*free)(void*);
};

/// Loads the library the first time. InputError, saying what to install, if there is none.
const Api& api();

}  // namespace satbo::log::duck
