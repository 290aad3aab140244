#include "database/survey.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "database/packing.hpp"
#include "database/queries.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

class Surveyor {
 public:
  Surveyor(Session& session, const std::vector<WantedColumn>& columns, const std::string& where,
           const rules::Definitions& definitions)
      : session_(session), columns_(columns), definitions_(definitions), readings_(columns.size()) {
    if (!where.empty())
      filter_ = conjuncts(rules::parse_condition({"--where", where}, definitions).rules[0].body);
  }

  Survey run() {
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::size_t probes = answers_to(session_.dialect(), probes_for(i));
      // PostgreSQL's SQL for a column is the same whatever the probes find, so a filter can use it at once.
      if (probes == 0 || session_.dialect() == sql::Dialect::PostgreSQL) read(i, Cells(probes));
      if (probes > 0) open.push_back(i);
    }
    const std::string first_rows = filtered_rows();
    probe(open, first_rows);
    std::erase_if(open, [&](std::size_t i) { return readings_[i].fault.empty(); });
    const std::string rows = filtered_rows();
    if (rows != first_rows) probe(open, rows);
    return {std::move(readings_), rows};
  }

 private:
  std::vector<sql::Fragment> probes_for(std::size_t i) const {
    return probes_of(session_.dialect(), *columns_[i].stored, columns_[i].wish);
  }

  void read(std::size_t i, const Cells& probed) {
    readings_[i] = read_column(session_.dialect(), *columns_[i].stored, columns_[i].wish, probed);
  }

  /// The table under those parts of the filter whose columns can be read by now.
  std::string filtered_rows() const {
    rules::Schema schema;
    sql::Target target = session_.target();
    for (std::size_t i = 0; i < columns_.size() && !filter_.empty(); ++i) {
      const Reading& reading = readings_[i];
      if (reading.type == rules::Type::Null) continue;
      schema.push_back({.name = columns_[i].stored->name, .type = reading.type, .scale = reading.scale});
      target.columns.push_back(reading.column);
    }
    std::vector<rules::Expr> parts;
    for (const rules::Expr& part : filter_) {
      try {
        parts.push_back(bind_condition(print(part), schema, "--where", definitions_));
      } catch (const InputError&) {  // Its columns aren't at hand yet; the whole filter is checked later.
        continue;
      }
    }
    return Queries({}, sql::Translator(std::move(target)), Source{session_.table().name},
                   rules::all_of(parts))
        .from(rules::truth(true));
  }

  void probe(const std::vector<std::size_t>& open, const std::string& rows) {
    std::vector<sql::Fragment> probes;
    std::vector<std::ptrdiff_t> starts{0};
    for (const std::size_t i : open) {
      std::ranges::move(probes_for(i), std::back_inserter(probes));
      starts.push_back(static_cast<std::ptrdiff_t>(answers_to(session_.dialect(), probes)));
    }
    if (probes.empty()) return;
    session_.scan("find the columns' types and scales",
                  fmt::format("SELECT {}\n{}", packed(session_.dialect(), probes), rows),
                  [&](const Cells& row) {
                    const Cells answers = unpacked(row, static_cast<std::size_t>(starts.back()));
                    for (std::size_t k = 0; k < open.size(); ++k)
                      read(open[k], Cells(answers.begin() + starts[k], answers.begin() + starts[k + 1]));
                  });
  }

  Session& session_;
  const std::vector<WantedColumn>& columns_;
  const rules::Definitions& definitions_;
  std::vector<rules::Expr> filter_;
  std::vector<Reading> readings_;
};

}  // namespace

Survey survey_columns(Session& session, const std::vector<WantedColumn>& columns, const std::string& where,
                      const rules::Definitions& definitions) {
  return Surveyor(session, columns, where, definitions).run();
}

}  // namespace satbo::database
