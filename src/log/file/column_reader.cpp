#include "log/file/column_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "log/columns/comparison.hpp"
#include "log/file/plain_cells.hpp"
#include "log/file/spelling.hpp"
#include "log/file/text_column.hpp"
#include "log/file/zones.hpp"
#include "rules/printer.hpp"

namespace satbo::log {
namespace {

using rules::Type;

class ColumnReader {
 public:
  ColumnReader(const Cells& cells, const std::vector<std::uint32_t>& lines, const FieldPlan& plan,
               const FileOptions& options, ColumnFacts& facts, Faults& faults)
      : cells_(cells),
        lines_(lines),
        plan_(plan),
        field_(plan.field),
        options_(options),
        facts_(facts),
        faults_(faults) {}

  Column read() {
    Column column = read_cells();
    facts_.near_miss = plan_.lookalikes.first_in(column.words());
    if (!field_.nullable) {
      (~column.present()).for_each([&](std::size_t row) {
        if (cells_[row].data() != nullptr) return;
        faults_.add(lines_[row],
                    [&] { return fmt::format("'{}' is missing, but is declared NOT NULL", field_.name); });
      });
    }
    if (!plan_.allowed.empty()) {
      outside_list(column).for_each(
          [&](std::size_t row) { refuse(row, "which its declaration doesn't list"); });
    }
    return column;
  }

 private:
  Column read_cells() {
    if (field_.type == Type::Text) return read_text();
    if (field_.type == Type::Number) {
      const char mark = plan_.decimal_mark;
      const int most = field_.declared_at ? field_.scale.value_or(INT32_MAX) : INT32_MAX;
      if (mark == ',') facts_.features |= kDecimalComma;
      return read_scaled(
          [mark, most](std::string_view cell, std::int64_t& units, int& scale) {
            return read_plain_number(cell, mark, units, scale) && scale <= most;
          },
          &ColumnReader::spell_number);
    }
    if (is_time(field_.type)) {
      const std::size_t longest = field_.type == Type::Date ? 10 : SIZE_MAX;
      return read_scaled(
          [longest, moments = PlainMomentReader()](std::string_view cell, std::int64_t& units,
                                                   int& scale) mutable {
            scale = 0;
            return cell.size() <= longest && moments.read(cell, units);
          },
          &ColumnReader::spell_moment);
    }
    return read_scaled(
        [is_typed = field_.type == Type::Boolean](std::string_view cell, std::int64_t& units, int& scale) {
          scale = 0;
          units = cell == "true" ? 1 : 0;
          return is_typed && (units == 1 || cell == "false");
        },
        &ColumnReader::spell_truth);
  }

  Column read_text() {
    for (std::size_t row = 0; plan_.refuses_objects && row < cells_.size(); ++row) {
      if (cells_[row].data() == kObjectCell.data()) refuse_type(row, {});
    }
    return read_text_column(cells_, lines_, plan_, faults_);
  }

  using Speller = std::optional<Spelt> (ColumnReader::*)(std::size_t);

  /// `plain` reads the usual spelling quickly, and `spell` the cells that it leaves.
  template <class Plain>
  Column read_scaled(Plain plain, Speller spell) {
    Units units(cells_.size());
    std::vector<std::int16_t> scales(cells_.size());
    std::vector<std::size_t> left;
    Bitmap present = Bitmap::where(cells_.size(), [&, cells = cells_.data()](std::size_t row) {
      if (cells[row].empty()) return false;
      int scale = 0;
      if (plain(cells[row], units[row], scale)) {
        scales[row] = static_cast<std::int16_t>(scale);
      } else {
        left.push_back(row);
      }
      return true;
    });
    std::vector<std::pair<std::size_t, Spelt>> wide;
    for (const std::size_t row : left) {
      const std::optional<Spelt> value = (this->*spell)(row);
      units[row] = 0;
      if (!value) {
        present.reset(row);
        continue;
      }
      facts_.features |= value->features;
      scales[row] = static_cast<std::int16_t>(value->scale);
      if (value->units > kMaxUnit || value->units < -kMaxUnit) {
        wide.emplace_back(row, *value);
      } else {
        units[row] = static_cast<std::int64_t>(value->units);
      }
    }
    std::int16_t scale = 0;
    for (const std::int16_t own : scales) scale = std::max(scale, own);
    facts_.scale = scale;
    if (wide.empty() && bring_to_scale(units, scales, scale)) return {units, std::move(present), scale};
    std::vector<rules::Value> values(cells_.size());
    present.for_each([&](std::size_t row) { values[row] = rules::Number::decimal(units[row], scales[row]); });
    for (const auto& [row, value] : wide) values[row] = rules::Number::decimal(value.units, value.scale);
    return Column::of_values(values, field_.type);
  }

  /// False if some unit would be too large. Units and scales stand for the same numbers either way.
  static bool bring_to_scale(Units& units, std::vector<std::int16_t>& scales, std::int16_t scale) {
    if (static_cast<std::size_t>(scale) >= kPowersOfTen.size()) return false;
    if (static_cast<std::size_t>(std::ranges::count(scales, scale)) == scales.size()) return true;
    for (std::size_t row = 0; row < units.size(); ++row) {
      std::int64_t scaled = 0;
      if (__builtin_mul_overflow(units[row], kPowersOfTen[scale - scales[row]], &scaled)) return false;
      if (scaled > kMaxUnit || scaled < -kMaxUnit) return false;
      units[row] = scaled;
      scales[row] = scale;
    }
    return true;
  }

  std::optional<Spelt> spell_number(std::size_t row) {
    const char mark = plan_.decimal_mark == 0 ? '.' : plan_.decimal_mark;
    const auto read_other_way = [&] { return read_number(cells_[row], mark == '.' ? ',' : '.'); };
    std::optional<Spelt> number = read_number(cells_[row], mark);
    if (!plan_.mark_is_known &&
        (plan_.decimal_mark == 0 || cells_[row].find(',') != std::string_view::npos)) {
      if (const std::optional<Spelt> other = read_other_way();
          number && other && !number->same_value(*other)) {
        throw ambiguous(row,
                        "which may have decimals or thousands; settle it with --decimal-mark point or comma");
      }
    }
    if (!number && plan_.decimal_mark == 0) number = read_other_way();
    if (!number) {
      if (read_other_way()) return refuse(row, "whose decimal mark is not the column's (see --decimal-mark)");
      if (has_too_many_digits(cells_[row]))
        return refuse(row, fmt::format("which is over the limit of {} digits", rules::Number::kMaxDigits));
      return refuse_type(row, "which is not a number");
    }
    if (plan_.could_be_codes && (number->features & kCodeLike) != 0) {
      return refuse_type(row, "which is a code among numbers");
    }
    if ((number->features & (plan_.credit_sign == 0 ? kCredit : plan_.credit_sign < 0 ? kDebit : 0U)) != 0)
      throw ambiguous(row, "whose DR or CR comes too late in a long pipe to be settled; use a file");
    if ((number->features & kCredit) != 0) number->units *= plan_.credit_sign;
    if (field_.declared_at && field_.scale) {
      number->shorten(*field_.scale);
      if (number->scale > *field_.scale) {
        return refuse(row, *field_.scale == 0 ? "but is declared INTEGER"
                                              : fmt::format("but is declared DECIMAL({})", *field_.scale));
      }
    }
    return number;
  }

  std::optional<Spelt> spell_moment(std::size_t row) {
    const auto read_as = [&](DateOrder guess) {
      return read_moment(cells_[row], options_.date_order, guess);
    };
    std::optional<Spelt> moment = read_as(plan_.date_order);
    if (!moment || plan_.date_order == DateOrder::Unknown) {
      const std::optional<Spelt> other =
          read_as(plan_.date_order == DateOrder::MonthFirst ? DateOrder::DayFirst : DateOrder::MonthFirst);
      if (plan_.date_order != DateOrder::Unknown && other) {
        return refuse(row, "whose day and month are not in the column's order (see --date-order)");
      }
      if (!moment) moment = other;
      if (moment && other && !moment->same_value(*other)) {
        throw ambiguous(
            row, "whose day and month may be either way round; settle it with --date-order dmy or mdy");
      }
    }
    if (!moment && (!plan_.could_be_text || plan_.usage >= Usage::Equality))
      moment = read_digits_as_moment(cells_[row], options_.date_order);
    if (!moment) {
      const bool needs_order = read_moment(cells_[row], DateOrder::YearFirst, {}) ||
                               read_moment(cells_[row], DateOrder::DayFirst, {}) ||
                               read_moment(cells_[row], DateOrder::MonthFirst, {}) ||
                               read_digits_as_moment(cells_[row], DateOrder::YearFirst);
      if (needs_order && options_.date_order == DateOrder::Unknown && !plan_.could_be_text) {
        throw ambiguous(
            row, "in which the year may come first or last; settle it with --date-order dmy, mdy or ymd");
      }
      return refuse_type(
          row, field_.type == Type::Date ? "which is not a date" : "which is not a date or a timestamp");
    }
    if (plan_.counts_from_1904 && (moment->features & kDayNumber) != 0)
      moment->units += kDaysTo1904 * rules::kSecondsPerDay;
    const std::string_view zone = moment->zone;
    moment = in_utc(*moment, options_);
    if (!moment) {
      throw ambiguous(
          row,
          fmt::format(
              "whose time zone is unknown, or one of several called {0}; settle it with --zone {0}=+HH:MM",
              zone));
    }
    if (field_.type == Type::Date && (moment->scale > 0 || moment->units % rules::kSecondsPerDay != 0)) {
      return refuse(row, field_.declared_at ? "but is declared DATE"
                                            : "but the rules use it as a date, with no time of day");
    }
    return moment;
  }

  std::optional<Spelt> spell_truth(std::size_t row) {
    const std::optional<bool> truth = read_truth(cells_[row], !plan_.could_be_text);
    if (!truth || field_.type == Type::Null) return refuse_type(row, "which is not true or false");
    return Spelt{*truth ? 1 : 0};
  }

  Bitmap outside_list(const Column& column) const {
    try {
      return is_among(vector_of(column), plan_.allowed).no;
    } catch (const TooWide&) {
      return column.present() & Bitmap::where(cells_.size(), [&](std::size_t row) {
               return !std::binary_search(plan_.allowed.begin(), plan_.allowed.end(),
                                          column.value(row, field_.type));
             });
    }
  }

  std::string describe(std::size_t row, std::string_view fault) const {
    return describe_cell(field_.name, cells_[row], fault);
  }

  FatalFault ambiguous(std::size_t row, std::string_view fault) const {
    return {lines_[row], describe(row, fault)};
  }

  std::nullopt_t refuse(std::size_t row, std::string_view fault) {
    faults_.add(lines_[row], [&] { return describe(row, fault); });
    return std::nullopt;
  }

  std::nullopt_t refuse_type(std::size_t row, std::string_view fault) {
    faults_.add(lines_[row], [&] {
      if (cells_[row].data() == kObjectCell.data())
        return fmt::format(
            "'{0}' is an object here; name a key in it, as in {0}.KEY, or test it with IS NULL", field_.name);
      if (plan_.could_be_text) {
        return describe(row, fault) +
               fmt::format(" (if it is text, declare FIELD {} TEXT)", rules::print_name(field_.name));
      }
      return describe(row, fault) + (std::ranges::none_of(cells_[row], is_digit)
                                         ? " (if it means no value, name it with --missing)"
                                         : "");
    });
    return std::nullopt;
  }

  const Cells& cells_;
  const std::vector<std::uint32_t>& lines_;
  const FieldPlan& plan_;
  const rules::Field& field_;
  const FileOptions& options_;
  ColumnFacts& facts_;
  Faults& faults_;
};

}  // namespace

Column read_column(const Cells& cells, const std::vector<std::uint32_t>& lines, const FieldPlan& plan,
                   const FileOptions& options, ColumnFacts& facts, Faults& faults) {
  return ColumnReader(cells, lines, plan, options, facts, faults).read();
}

}  // namespace satbo::log
