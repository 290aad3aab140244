#include "report/revision_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/encoding.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "report/finding_words.hpp"
#include "report/layout.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"

namespace satbo::report {

using audit::Revision;

namespace {

std::string_view name_of(Revision::Action action) {
  switch (action) {
    case Revision::Action::Keep: return "keep";
    case Revision::Action::Promote: return "promote";
    case Revision::Action::Loosen: return "loosen";
    case Revision::Action::Demote: return "demote";
  }
  return {};
}

std::string replacement_of(const Revision& revision) {
  std::string text;
  for (const rules::Rule& statement : revision.statements) {
    const std::string comment =
        fmt::format("-- {} on review, the earlier form hit {} of {}.\n", audit::kBacktested,
                    with_commas(revision.hits), count_of(revision.support, "newer row"));
    text += (text.empty() ? "" : "\n\n") + comment + statement_lines(statement);
  }
  return text;
}

}  // namespace

std::string revised_file(const audit::Review& review, const std::string& original) {
  const rules::Source& source = review.original.source;
  std::string bytes;
  std::size_t done = 0;
  for (const Revision& revision : review.revisions) {
    // The text may have been decoded from other bytes, so each statement is looked for in the file's own
    // spelling.
    std::string old = source.text.substr(revision.old.start, revision.old.end - revision.old.start);
    for (std::size_t at = old.find("\r\n"); at != old.npos; at = old.find("\r\n", at)) old.erase(at, 1);
    const std::string line_start = encode_like(original, "\n");
    old = encode_like(original, old);
    const std::size_t start = original == source.text
                                  ? revision.old.start
                                  : original.find(line_start + old, done) + line_start.size();
    if (original != source.text && start < done + line_start.size())
      throw InputError(fmt::format(
          "{}:{}: this statement can't be rewritten in the file's encoding; save the file as UTF-8",
          source.name, revision.old.line));
    const std::size_t end = original == source.text ? revision.old.end : start + old.size();
    const bool stays = revision.action == Revision::Action::Keep;
    bytes += original.substr(done, (stays ? end : start) - done) +
             (stays ? "" : encode_like(original, replacement_of(revision)));
    done = end;
  }
  return bytes + original.substr(done);
}

std::string review_text(const audit::Review& review, const std::string& path) {
  if (review.revisions.empty())
    return "The file holds no statement that harden wrote, so there is nothing to review.\n";
  std::vector<std::vector<std::string>> table{{"Proposal", "Hits", "Of rows", "Statement"}};
  std::string changes;
  for (const Revision& revision : review.revisions) {
    table.push_back(
        {std::string(name_of(revision.action)),
         with_commas(revision.hits) +
             (revision.bad_hits > 0 ? fmt::format(" and {} bad", with_commas(revision.bad_hits)) : ""),
         with_commas(revision.support),
         fmt::format("{} {}", keyword_of(revision.old.effect), revision.old.name)});
    for (const rules::Rule& statement : revision.statements)
      changes += labelled(name_of(revision.action), print(statement), false);
  }
  return fmt::format("{} by harden, on {} that the other rules accept.\n\n",
                     count_of(review.revisions.size(), "statement"), count_of(review.rows, "row")) +
         columns(table, "") + "\n" +
         (changes.empty()
              ? "Nothing to change.\n"
              : changes + "\n" +
                    wrapped(path.empty()
                                ? "These are proposals. -o writes the file with them."
                                : "Wrote " + path + " with these changes. Read them before you ship them.",
                            ""));
}

Json review_json(const audit::Review& review) {
  Json json;
  json["schema"] = 1;
  json["rows"] = review.rows;
  json["statements"] = Json::array();
  for (const Revision& revision : review.revisions) {
    Json& entry = json["statements"].emplace_back();
    entry["name"] = revision.old.name;
    entry["action"] = name_of(revision.action);
    entry["rows"] = revision.support;
    entry["hits"] = revision.hits;
    entry["bad_hits"] = revision.bad_hits;
    entry["replacement"] = Json::array();
    for (const rules::Rule& statement : revision.statements) entry["replacement"].push_back(print(statement));
  }
  return json;
}

}  // namespace satbo::report
