#include "database/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "database/survey.hpp"
#include "log/file_log.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::database {

using rules::Expr;
using rules::Field;
using rules::Type;

namespace {

struct Candidate : WantedColumn {
  const Field* declared = nullptr;
  /// By a rule.
  bool is_used = false;

  bool is_named() const { return is_used || declared != nullptr; }
};

std::vector<Candidate> candidates_in(const StoredTable& table, const rules::RuleFile& file) {
  std::vector<Candidate> candidates;
  rules::Schema names;
  for (const StoredColumn& stored : table.columns) {
    candidates.push_back({{&stored}});
    names.push_back({.name = stored.name});
  }
  // Only here are all the columns at hand for a suggestion.
  const auto named = [&](const std::string& name, rules::Offset offset) -> Candidate& {
    const std::optional<std::size_t> index = find_field(names, name);
    if (!index) {
      const std::string why = explain_unknown_field(names, name);
      throw log::UnknownField(file.source.point_at(offset, why), name, why);
    }
    return candidates[*index];
  };
  rules::Schema known = file.declarations;
  std::ranges::copy_if(names, std::back_inserter(known),
                       [&](const Field& column) { return !find_field(file.declarations, column.name); });
  for (const rules::FieldUse& use : infer_uses(file, known)) {
    Candidate& candidate = named(use.name, use.offset);
    candidate.is_used = true;
    candidate.wish.types = use.types;
  }
  for (const Field& field : file.declarations) {
    Candidate& candidate = named(field.name, field.declared_at.value_or(0));
    candidate.declared = &field;
    candidate.wish = {type_bit(field.type), field.scale};
  }
  return candidates;
}

/// Gives the layout's last field its declaration.
void declare(Layout& layout, const Field& declared, const rules::Source& source) {
  Field& field = layout.schema.back();
  const rules::Offset offset = declared.declared_at.value_or(0);
  if (field.type != declared.type) {
    source.fail(offset, fmt::format("'{}' is declared as {}, but its column holds {}", field.name,
                                    describe(declared.type), describe(field.type)));
  }
  const Expr subject = field_ref(layout.schema, layout.schema.size() - 1);
  const auto forbid = [&](const Expr& condition, std::string_view what) {
    layout.breaches.push_back({condition, offset, fmt::format("'{}' {}", field.name, what)});
  };
  if (!declared.nullable) forbid(rules::missing(subject), "is missing");
  if (!declared.allowed.empty())
    forbid(rules::one_of(subject, declared.allowed, true), "has a value that is not in its list");
  if (declared.scale && (!field.scale || field.scale > declared.scale)) {
    const Expr rounded = make(rules::Op::Round, Type::Number, {subject, rules::number(*declared.scale)});
    forbid(compare(rules::Op::NotEqual, rounded, subject), "has more decimals than declared");
  }
  field = {field.name, field.type, declared.scale, declared.nullable, declared.allowed, offset};
}

[[noreturn]] void refuse_column(Session& session, const StoredColumn& stored, const Reading& reading,
                                const std::string& rows) {
  std::string example;
  if (!reading.culprit.empty()) {
    session.scan("find a cell that can't be read",
                 fmt::format("SELECT substr(quote({0}), 1, 60) FROM (SELECT {0} {1}) WHERE {2} LIMIT 1",
                             stored.sql, rows, reading.culprit),
                 [&](const Cells& row) { example = fmt::format(": {}", row.at(0).value_or("")); });
  }
  throw InputError(
      fmt::format("{}: column '{}' {}{}", session.table().name, stored.name, reading.fault, example));
}

}  // namespace

Layout read_layout(Session& session, const rules::RuleFile& rules, bool named_fields_only,
                   const Notices& notices) {
  const StoredTable& table = session.table();
  std::vector<Candidate> candidates = candidates_in(table, rules);
  std::erase_if(candidates, [&](const Candidate& candidate) {
    return (named_fields_only || candidate.stored->is_part) && !candidate.is_named();
  });
  const Survey survey =
      survey_columns(session, {candidates.begin(), candidates.end()}, session.where(), rules.definitions);

  Layout layout{.target = session.target()};
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& candidate = candidates[i];
    const StoredColumn& stored = *candidate.stored;
    const Reading& reading = survey.readings[i];
    if (!reading.fault.empty()) {
      // Rules from a schema declare every column, the hidden ones too.
      if (stored.kind == StoredColumn::Kind::Forbidden ? candidate.is_used : candidate.is_named())
        refuse_column(session, stored, reading, survey.rows);
      notices.warn(fmt::format("{}: left out column '{}', which {}", table.name, stored.name, reading.fault));
      continue;
    }
    if (reading.rounded)
      notices.warn(fmt::format("{}: rounded column '{}' to its declared scale", table.name, stored.name));
    layout.schema.push_back({.name = stored.name, .type = reading.type, .scale = reading.scale});
    layout.target.columns.push_back(reading.column);
    layout.without_blanks.push_back(reading.without_blanks);
    if (candidate.declared != nullptr) declare(layout, *candidate.declared, rules.source);
  }
  return layout;
}

}  // namespace satbo::database
