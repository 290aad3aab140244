#pragma once

#include <functional>
#include <optional>
#include <set>

#include "importers/formulas.hpp"
#include "importers/importer.hpp"
#include "importers/rule_text.hpp"

namespace satbo::importers {

/// A decision model on its way to rule text: values that are computed from a transaction and from each other.
///
/// What can't be translated gets a stand-in, and translation goes on. That is an error only if, in the end,
/// the accepted outcome is computed from the stand-in.
class Model {
 public:
  Model(std::string file, const Options& options, const Notices& notices)
      : file_(std::move(file)), options_(options), notices_(notices) {}

  /// A reference to the value, under a name like this one.
  Expr define(const std::string& name, const Expr& value, const Place& place);
  /// The same, but a constant or a reference stands for itself.
  Expr shorten(const std::string& name, const Expr& value, const Place& place);
  Expr stand_in(const Place& place, const std::string& why);
  /// Whether no stand-in goes into it.
  bool is_translated(const Expr& value) const { return !obstacle_to(value); }
  /// The result of `translate`, or a stand-in if it throws a Refusal.
  Expr attempt(const Place& place, const std::function<Expr()>& translate);

  /// Where both conditions are true the engine gives an error, so nothing is accepted.
  void fail_where(const Expr& active, const Expr& condition, const std::string& node, const Place& place);
  /// Whether that node had any.
  bool forget_failures_of(const Place& node);
  /// True where none of the failures so far happens.
  Expr still_running() const;
  /// The conditions are references from define(); `clashes` may be null.
  void add_table(Table table, std::vector<Expr> matches, const Expr& reached, const Expr& clashes);
  void add_output(const std::string& name, const Expr& value, const Place& place);
  /// Names a field that the model sets somewhere.
  void note_written(const std::string& name) { written_.insert(name); }
  bool is_written(const std::string& name) const;
  /// Says where the translation of a value stops being exact. It is shown only if that value is used.
  Expr with_caveat(const Expr& value, const Place& place, const std::string& caveat);

  /// Add, or Concat if the sides are text. Where nothing else tells, the log does.
  Op meaning_of_plus(const Expr& left, const Expr& right) const;
  /// Whether it is known to hold no lists, which a log gives as text too.
  bool is_plain_text(const Expr& value) const;
  bool is_in_log(const std::string& name) const { return options_.log.has_column(name); }

  [[noreturn]] void fail(const Place& place, std::string_view message) const;
  void warn(const Place& place, std::string_view message) const;

  /// `look_up` gives the result's value for a name in --accept that is no output, or null.
  Translation finish(const std::function<Expr(const std::string&)>& look_up);

 private:
  friend class ModelWriter;

  struct Definition {
    std::string name;
    /// Null for a stand-in.
    Expr value;
    Place place;
    /// Why it is a stand-in, or where it isn't exact.
    std::string remark;
    /// The first stand-in that it is computed from.
    std::optional<std::size_t> obstacle;
    /// With every reference written out.
    std::size_t size = 1;
  };
  struct Failure {
    Expr condition;
    std::string node;
    Place place;
  };
  struct Draft {
    Table table;
    std::vector<Expr> matches;
    Expr reached;
    Expr clashes;
  };

  static bool is_reference(const Expr& expr);
  Expr add(Definition definition);
  std::optional<std::size_t> obstacle_to(const Expr& value) const;

  std::string file_;
  const Options& options_;
  const Notices& notices_;
  /// Each refers only to those before it.
  std::vector<Definition> definitions_;
  std::vector<Failure> failures_;
  std::vector<Draft> tables_;
  std::vector<std::pair<std::string, Expr>> outputs_;
  std::set<std::string> written_;
};

}  // namespace satbo::importers
