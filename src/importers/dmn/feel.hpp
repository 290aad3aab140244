#pragma once

#include "importers/model/datum.hpp"

// FEEL, the expression language of DMN. Its logic and arithmetic treat null as SQL does; only its equality
// differs, for null equals null and nothing else.
namespace satbo::importers {

struct FeelFunction {
  std::vector<std::string> parameters;
  std::function<Datum(const std::vector<Datum>&)> call;
};

struct FeelScope {
  Model& model;
  Place place;
  /// A name may have spaces in it, so the longest one that fits is taken.
  std::map<std::string, Datum> values;
  std::map<std::string, FeelFunction> functions;
  /// For a word that is none of these.
  std::function<Datum(const std::string&)> free_name;
};

/// These throw a Refusal for what can't be translated.
Datum translate_feel(std::string_view text, const FeelScope& scope);
/// True where `subject` passes the unary tests.
Expr translate_feel_tests(std::string_view text, const Datum& subject, const FeelScope& scope);

/// The names of the built-in functions that can be translated.
const std::vector<std::string>& feel_functions();
Expr call_feel_function(const std::string& name, const std::vector<Datum>& args, const FeelScope& scope);

}  // namespace satbo::importers
