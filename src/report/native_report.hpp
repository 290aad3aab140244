#pragma once

#include <string>

#include "base/json.hpp"
#include "review/native.hpp"

// What the reports say of a finding in the terms of another engine.
namespace satbo::report {

/// The rows or lines that let its example through.
std::string passage_words(const review::Native& native);

/// Where the patches go, and what else they need.
std::string native_advice(const review::Native& native);

/// Labelled lines for the terminal, with up to `most` patches.
std::string native_lines(const review::Native& native, std::size_t most);

/// Adds `through` and `native_patches` to each finding of an audit's JSON.
void add_native_json(const std::vector<review::Native>& natives, Json& audit);

}  // namespace satbo::report
