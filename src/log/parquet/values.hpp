#pragma once

#include <optional>
#include <string>

#include "log/parquet/duckdb_api.hpp"
#include "rules/value.hpp"

// What DuckDB's values stand for, and how a CSV of them would spell them.
namespace satbo::log {

/// The years 1 to 9999, in seconds.
constexpr std::int64_t kFirstSecond = -62'135'596'800;
constexpr std::int64_t kEndSecond = 253'402'300'800;

/// What a type's integers stand for: times `factor`, they are units of 10^-scale.
struct Meaning {
  /// The zeros at the end of a fraction that count as digits of it.
  int decimals_to_keep() const;

  rules::Type type;
  int scale = 0;
  std::int64_t factor = 1;
};

/// Nothing for a type that isn't kept as integers.
std::optional<Meaning> meaning_of(duck::TypeId id, int decimal_scale);

/// Other types must be cast to one of these first.
bool is_read_directly(duck::TypeId type);

/// Each text lasts until the next is made.
class ValueSpeller {
 public:
  explicit ValueSpeller(char decimal_mark) : decimal_mark_(decimal_mark) {}

  std::string_view of(rules::Int128 value, const Meaning& meaning);
  /// The shortest decimal that is read as this float.
  template <class Float>
  std::string_view of_float(Float value);
  /// Old writers store text as plain bytes. What isn't text is given in hexadecimal.
  std::string_view of_bytes(std::string_view bytes);

 private:
  void append_moment(std::int64_t seconds, bool with_clock);
  void append_fraction(rules::Int128 units, int scale, int least_digits);

  char decimal_mark_;
  std::string text_;
  /// The last day, which a log repeats.
  std::optional<std::int64_t> midnight_;
  std::string date_;
};

}  // namespace satbo::log
