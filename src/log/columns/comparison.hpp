#pragma once

#include <vector>

#include "log/columns/vector.hpp"

namespace satbo::log {

Truths compare(rules::Op op, const Vector& left, const Vector& right);
Truths compare(rules::Op op, const Vector& left, const rules::Value& right);

/// `list` is ascending, and holds no NULL.
Truths is_among(const Vector& subject, const std::vector<rules::Value>& list);

/// Tests each distinct text once.
Truths test_words(const Vector& texts, const std::function<bool(std::string_view)>& test);

/// The code of each row's value, as a Dimension with these points gives it.
std::vector<Code> classify(const Vector& subject, const Dimension& dimension);
Code classify(const rules::Value& value, const Dimension& dimension);

}  // namespace satbo::log
