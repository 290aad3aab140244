#include "log/file/stored_column.hpp"

#include <algorithm>

#include "log/columns/comparison.hpp"
#include "log/file/spelling.hpp"
#include "rules/calendar.hpp"

namespace satbo::log {
namespace {

using rules::Type;

bool holds_only_midnights(const Column& column) {
  return column.scale() == 0 && std::ranges::all_of(column.unpack(), [](std::int64_t unit) {
           return unit % rules::kSecondsPerDay == 0;
         });
}

bool is_all_listed(const Column& column, const std::vector<rules::Value>& allowed) {
  try {
    return allowed.empty() || !is_among(vector_of(column), allowed).no.any();
  } catch (const TooWide&) {
    return false;
  }
}

}  // namespace

void drop_zeros(Units& units, int& scale, int least) {
  int zeros = scale - least;
  for (std::size_t row = 0; row < units.size() && zeros > 0; ++row) {
    while (units[row] % kPowersOfTen[zeros] != 0) --zeros;
  }
  if (zeros <= 0) return;
  for (std::int64_t& unit : units) unit /= kPowersOfTen[zeros];
  scale -= zeros;
}

Evidence weigh_stored(const StoredColumn& stored) {
  const Column& column = stored.column;
  Evidence evidence{.filled = column.present().count()};
  if (evidence.filled == 0) return evidence;
  if (stored.type == Type::Boolean) {
    evidence.truths = evidence.filled;
  } else if (stored.type == Type::Number) {
    evidence.numbers.either = evidence.filled;
    evidence.has_fractions = column.scale() > 0;
    evidence.has_positives = column.high() > 0;
    evidence.has_negatives = column.low() < 0;
  } else {
    evidence.moments.either = evidence.filled;
    if (stored.type == Type::Timestamp) evidence.features = kTimeOfDay;
  }
  return evidence;
}

std::optional<Column> column_for(const FieldPlan& plan, StoredColumn stored) {
  const rules::Field& field = plan.field;
  Column& column = stored.column;
  const bool has_type =
      field.type == stored.type || (field.type == Type::Timestamp && stored.type == Type::Date) ||
      (field.type == Type::Date && stored.type == Type::Timestamp && holds_only_midnights(column));
  if (!has_type || (!field.nullable && column.present().count() < column.present().size()))
    return std::nullopt;
  if (field.type == Type::Number && field.declared_at && field.scale && column.scale() > *field.scale) {
    Units units = column.unpack();
    int scale = column.scale();
    drop_zeros(units, scale, *field.scale);
    if (scale > *field.scale) return std::nullopt;
    column = Column(units, column.present(), scale);
  }
  if (!is_all_listed(column, plan.allowed)) return std::nullopt;
  return std::move(column);
}

}  // namespace satbo::log
