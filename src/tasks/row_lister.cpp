#include "tasks/row_lister.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "log/csv_writer.hpp"
#include "report/check_report.hpp"
#include "rules/definitions.hpp"

namespace satbo::tasks {
namespace {

class RowLister {
 public:
  RowLister(const rules::RuleSet& set, log::Log& log, const RowListing& listing)
      : set_(set),
        log_(log),
        listing_(listing),
        plan_(set),
        statements_(statements_of(set)),
        columns_(set.schema) {
    std::erase_if(columns_, [](const rules::Field& column) { return column.window != nullptr; });
    inputs_ = columns_.size();
    for (rules::Field& column : columns_) {
      if (column.origin == rules::Origin::Formula) column.name += " (in the log)";
    }
    for (const rules::Expr& derived : set.definitions.fields)
      columns_.push_back(column_for(derived, set.schema));
    if (listing.json) {
      text_ = R"({"schema": 1, "verdicts": [)";
      return;
    }
    for (const char* heading : {"row", "accepted"}) csv_.text(heading);
    for (const rules::Rule& rule : statements_) csv_.text(printable(rule.name));
    for (const rules::Field& field : columns_) csv_.text(printable(field.name));
    csv_.end_row();
  }

  log::VerdictCounts list_all() {
    std::vector<log::Count> counts(plan_.conditions().size());
    log_.scan([&](const log::Table& block) {
      const log::Verdicts verdicts(plan_, block);
      verdicts.add_to(counts);
      for (std::size_t row = 0; row < block.size(); ++row) {
        if (is_wanted(verdicts, row))
          listing_.json ? add_json(block, verdicts, row) : add_csv(block, verdicts, row);
      }
      flush();
    });
    if (listing_.json) text_ += "],\n ";
    flush();
    return plan_.sort(counts);
  }

 private:
  bool is_wanted(const log::Verdicts& verdicts, std::size_t row) const {
    const auto meets = [&](std::size_t condition) { return verdicts.rows(condition).test(row); };
    if (!listing_.rejected && !listing_.watched && !listing_.disagreeing) return true;
    return (listing_.rejected && !verdicts.accepts(row)) ||
           (listing_.watched && meets(log::VerdictPlan::kWatched)) ||
           (listing_.disagreeing && std::ranges::any_of(plan_.disagreements(), meets));
  }

  void flush() { listing_.write(listing_.json ? std::exchange(text_, {}) : csv_.take()); }

  std::string_view verdict(const log::Verdicts& verdicts, std::size_t statement, std::size_t row) const {
    if (statements_[statement].effect != rules::Effect::Allow) return name_of(verdicts.of(statement, row));
    return verdicts.rows(plan_.places(statement).triggered).test(row) ? "Allow" : "Not Trigger";
  }

  /// The inputs, then the derived fields.
  rules::Row cells(const log::Table& block, std::size_t index) const {
    rules::Row row = block.row(index);
    for (const rules::Expr& derived : set_.definitions.fields) row.push_back(evaluate(derived, row));
    row.erase(row.begin() + static_cast<std::ptrdiff_t>(inputs_), row.begin() + std::ssize(set_.schema));
    return row;
  }

  void add_csv(const log::Table& block, const log::Verdicts& verdicts, std::size_t row) {
    csv_.text(log_.has_row_numbers() ? std::to_string(block.row_number(row)) : "");
    csv_.text(verdicts.accepts(row) ? "true" : "false");
    for (std::size_t statement = 0; statement < statements_.size(); ++statement)
      csv_.text(verdict(verdicts, statement, row));
    rules::Row values = cells(block, row);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (auto* text = std::get_if<std::string>(&values[i])) *text = printable(*text, true);
      csv_.value(values[i], columns_[i]);
    }
    csv_.end_row();
  }

  void add_json(const log::Table& block, const log::Verdicts& verdicts, std::size_t row) {
    text_ += fmt::format(R"({}{{"row": {}, "accepted": {})", std::exchange(separator_, ",\n  "),
                         log_.has_row_numbers() ? std::to_string(block.row_number(row)) : "null",
                         verdicts.accepts(row));
    std::size_t statement = 0;
    const auto add_verdicts = [&](std::string_view key, std::size_t count) {
      text_ += fmt::format(R"(, "{}": [)", key);
      for (std::size_t i = 0; i < count; ++i)
        text_.append(i == 0 ? "\"" : ", \"").append(verdict(verdicts, statement++, row)).append("\"");
      text_ += ']';
    };
    add_verdicts("rules", set_.rules.size());
    if (!set_.watches.empty()) add_verdicts("watches", set_.watches.size());
    if (!set_.allows.empty()) add_verdicts("allows", set_.allows.size());
    text_ += R"(, "values": {)";
    const rules::Row values = cells(block, row);
    for (std::size_t i = 0; i < values.size(); ++i) {
      text_ += fmt::format(
          "{}{}: {}", i == 0 ? "" : ", ", report::json_string(columns_[i].name),
          rules::is_null(values[i]) ? "null" : report::json_string(columns_[i].format(values[i])));
    }
    text_ += "}}";
  }

  const rules::RuleSet& set_;
  log::Log& log_;
  RowListing listing_;
  log::VerdictPlan plan_;
  std::vector<rules::Rule> statements_;
  rules::Schema columns_;
  std::size_t inputs_ = 0;
  log::CsvWriter csv_;
  std::string text_;
  std::string_view separator_ = "\n  ";
};

}  // namespace

Options options_of(RowListing& listing) {
  return {{"--rows", &listing.all, "List every row's verdicts: as CSV, or within the JSON"},
          {"--rejected", &listing.rejected, "The same, for the rejected rows alone"},
          {"--watched", &listing.watched, "The same, for the accepted rows that a watch reports"},
          {"--disagreeing", &listing.disagreeing,
           "The same, for the rows in which a column differs from its derived field"}};
}

log::VerdictCounts list_rows(const rules::RuleSet& set, log::Log& log, const RowListing& listing) {
  return RowLister(set, log, listing).list_all();
}

}  // namespace satbo::tasks
