#include "log/parquet/parquet_records.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "log/file/stored_column.hpp"
#include "log/file/typed_text.hpp"
#include "log/kernels.hpp"
#include "log/parquet/values.hpp"

namespace satbo::log {
namespace {

using duck::TypeId;
using rules::Int128;
using rules::Type;

/// DuckDB aligns these to eight bytes only.
struct Hugeint {
  operator Int128() const { return Int128{upper} * (Int128{1} << 64) + lower; }

  std::uint64_t lower;
  std::int64_t upper;
};

class ParquetRecords : public Records {
 public:
  ParquetRecords(const std::vector<Duckdb::Chunk>& chunks, const ParquetColumns& columns)
      : chunks_(chunks), columns_(columns), present_(columns.size()) {
    for (const Duckdb::Chunk& chunk : chunks) data_rows += chunk.size;
    line_count = data_rows;
    lines.resize(data_rows);
    std::iota(lines.begin(), lines.end(), 0);
    places = lines;
    Bitmap has_nan(data_rows);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (const std::optional<ParquetColumn>& column = columns[i])
        present_[i] = find_present(*column, has_nan);
    }
    has_nan.for_each([&](std::size_t row) { remarks.add(Remark::NotANumber, row); });
  }

 private:
  Bitmap find_present(const ParquetColumn& column, Bitmap& has_nan) const {
    Bitmap present;
    for (const Duckdb::Chunk& chunk : chunks_) {
      Bitmap own(chunk.size, true);
      const std::uint64_t* const validity = chunk.validity(column.place);
      for (std::size_t i = 0; validity != nullptr && i < own.word_count(); ++i) own.words()[i] &= validity[i];
      present.append(own);
    }
    const auto take_out_nan = [&](std::size_t row, auto value) {
      if (!std::isnan(value)) return;
      present.reset(row);
      has_nan.set(row);
    };
    if (column.type.id == TypeId::Float) for_each<float>(column, present, take_out_nan);
    if (column.type.id == TypeId::Double) for_each<double>(column, present, take_out_nan);
    return present;
  }

  /// Calls `visit(row, value)` for the rows that are present.
  template <class Value, class Visit>
  void for_each(const ParquetColumn& column, const Bitmap& present, const Visit& visit) const {
    const bool is_full = present.count() == present.size();
    std::size_t first = 0;
    for (const Duckdb::Chunk& chunk : chunks_) {
      const Value* const values = chunk.values<Value>(column.place);
      const std::size_t size = chunk.size;
      if (is_full) {
        for (std::size_t i = 0; i < size; ++i) visit(first + i, values[i]);
      } else {
        for (std::size_t i = 0; i < size; ++i) {
          if (present.test(first + i)) visit(first + i, values[i]);
        }
      }
      first += size;
    }
  }

  template <class Visit>
  void for_each_integer(const ParquetColumn& column, const Bitmap& present, const Visit& visit) const {
    switch (column.type.storage) {
      case TypeId::Boolean:
      case TypeId::Tinyint: return for_each<std::int8_t>(column, present, visit);
      case TypeId::Smallint: return for_each<std::int16_t>(column, present, visit);
      case TypeId::Integer:
      case TypeId::Date: return for_each<std::int32_t>(column, present, visit);
      case TypeId::Hugeint: return for_each<Hugeint>(column, present, visit);
      default: return for_each<std::int64_t>(column, present, visit);
    }
  }

  std::optional<StoredColumn> get_own_stored(std::size_t index) override {
    const std::optional<ParquetColumn>& column = columns_[index];
    if (!column) return std::nullopt;
    if (column->type.id == TypeId::Float) return stored_floats<float>(*column, present_[index]);
    if (column->type.id == TypeId::Double) return stored_floats<double>(*column, present_[index]);
    const std::optional<Meaning> meaning = meaning_of(column->type.id, column->type.scale);
    return meaning ? stored_integers(*column, present_[index], *meaning) : std::nullopt;
  }

  std::optional<StoredColumn> stored_integers(const ParquetColumn& column, const Bitmap& present,
                                              const Meaning& meaning) const {
    int scale = meaning.scale;
    // Eighteen decimals leave a unit no room for the whole part, so the last nine go first if they are zeros.
    const int spare = column.type.storage == TypeId::Hugeint ? std::max(scale - 9, 0) : 0;
    if (static_cast<std::size_t>(spare) >= kPowersOfTen.size()) return std::nullopt;
    scale -= spare;
    Units units(data_rows);
    for_each_integer(column, present, [out = units.data(), spare](std::size_t row, auto value) {
      if constexpr (std::is_same_v<decltype(value), Hugeint>) {
        const Int128 whole = spare == 0 ? Int128(value) : value / kPowersOfTen[spare];
        const bool is_exact = whole * kPowersOfTen[spare] == value;
        out[row] = is_exact && whole == static_cast<std::int64_t>(whole) ? static_cast<std::int64_t>(whole)
                                                                         : INT64_MAX;
      } else {
        out[row] = std::int64_t{value};
      }
    });
    if (meaning.factor != 1)
      std::ranges::for_each(units, [&](std::int64_t& unit) { unit *= meaning.factor; });
    std::int64_t low = 0;
    std::int64_t high = 0;
    widen_range(units.data(), units.size(), low, high);
    // A whole number of over 18 digits may be a code, which is for the cells to tell.
    const std::int64_t most = is_time(meaning.type) ? kMaxUnit : kPowersOfTen.back() - 1;
    if (low < -most || high > most) return std::nullopt;
    if (is_time(meaning.type) &&
        (low / kPowersOfTen[scale] <= kFirstSecond || high / kPowersOfTen[scale] >= kEndSecond))
      return std::nullopt;
    drop_zeros(units, scale, meaning.decimals_to_keep());
    return StoredColumn{meaning.type, Column(units, present, scale)};
  }

  /// At the least scale at which every float is the one nearest to a decimal that it can tell from all
  /// others.
  template <class Float>
  std::optional<StoredColumn> stored_floats(const ParquetColumn& column, const Bitmap& present) const {
    constexpr int kDigits = std::numeric_limits<Float>::digits10;
    constexpr auto kEndUnit = static_cast<double>(kPowersOfTen[kDigits]);
    Units units(data_rows);
    for (int scale = 0; scale < kDigits; ++scale) {
      const auto power = static_cast<double>(kPowersOfTen[scale]);
      bool fits = true;
      bool is_exact = true;
      for_each<Float>(column, present, [&](std::size_t row, Float value) {
        if (!is_exact) return;
        const double scaled = value * power;
        fits = std::abs(scaled) < kEndUnit;
        if (fits) units[row] = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
        is_exact = fits && static_cast<Float>(static_cast<double>(units[row]) / power) == value;
      });
      if (is_exact) return StoredColumn{Type::Number, Column(units, present, scale)};
      if (!fits) break;
    }
    return std::nullopt;
  }

  void get_own_cells(const CellRequest& request, Cells& cells) override {
    cells.assign(data_rows, {});
    made_.clear();
    const std::optional<ParquetColumn>& column = columns_[request.column];
    if (!column) return;
    const Bitmap& present = present_[request.column];
    const TypedText typed(request, tidying);
    const auto put = [&, out = cells.data()](std::size_t row, std::string_view text) {
      typed.put(text, out[row]);
    };
    ValueSpeller speller(request.decimal_mark);
    const auto put_float = [&](std::size_t row, auto value) { put(row, keep(speller.of_float(value))); };
    const TypeId id = column->type.id;
    if (column->is_object) {
      present.for_each([&](std::size_t row) { cells[row] = kObjectCell; });
    } else if (const std::optional<Meaning> meaning = meaning_of(id, column->type.scale)) {
      for_each_integer(*column, present,
                       [&](std::size_t row, Int128 value) { put(row, keep(speller.of(value, *meaning))); });
    } else if (id == TypeId::Float) {
      for_each<float>(*column, present, put_float);
    } else if (id == TypeId::Double) {
      for_each<double>(*column, present, put_float);
    } else if (id == TypeId::Varchar && request.as_text) {
      for_each<duck::String>(*column, present,
                             [&](std::size_t row, const duck::String& text) { put(row, text.view()); });
    } else if (id == TypeId::Varchar || id == TypeId::Blob) {
      for_each<duck::String>(*column, present, [&](std::size_t row, const duck::String& text) {
        put(row, keep(id == TypeId::Blob ? speller.of_bytes(text.view()) : text.view()));
      });
    } else {
      throw FatalFault{0, "the file changed while it was being read"};
    }
  }

  /// A copy that is padded as a chunk is, and lasts until the next column is asked for.
  std::string_view keep(std::string_view text) {
    constexpr std::size_t kPageBytes = std::size_t{1} << 16;
    const std::size_t needed = text.size() + Chunk::kPadding;
    if (made_.empty() || made_.back().capacity() - made_.back().size() < needed)
      made_.emplace_back().reserve(std::max(kPageBytes, needed));
    std::string& page = made_.back();
    return std::string_view(page.append(text)).substr(page.size() - text.size());
  }

  const std::vector<Duckdb::Chunk>& chunks_;
  const ParquetColumns& columns_;
  /// By column.
  std::vector<Bitmap> present_;
  std::deque<std::string> made_;
};

}  // namespace

std::unique_ptr<Records> parquet_records(const std::vector<Duckdb::Chunk>& chunks,
                                         const ParquetColumns& columns) {
  return std::make_unique<ParquetRecords>(chunks, columns);
}

}  // namespace satbo::log
