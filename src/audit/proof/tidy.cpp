#include "audit/proof/tidy.hpp"

#include <algorithm>
#include <map>

#include "audit/survey/axis.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

/// A constant, or all the values between two constants.
struct Piece {
  Value member;
  bool is_point;
  bool wanted = false;
};

std::vector<Expr> atoms_in(const Expr& condition) {
  return atoms_of({{"", rules::truth(true), condition}});
}

std::optional<std::size_t> only_plain_field(const Expr& condition, const rules::Schema& schema) {
  const std::set<std::size_t> fields = fields_of(condition);
  // Rewording a long list gains nothing, and takes time by the square of its length.
  constexpr std::size_t kLongest = 200;
  if (condition->size > kLongest || fields.size() != 1 || is_time(schema[*fields.begin()].type))
    return std::nullopt;
  const bool plain = std::ranges::all_of(atoms_in(condition), [&](const Expr& atom) {
    const bool orders = atom->op == Op::Between || (atom->op >= Op::Less && atom->op <= Op::GreaterEqual);
    return plainly_tested_field(atom) && (!orders || schema[*fields.begin()].type == Type::Number);
  });
  return plain ? std::optional(*fields.begin()) : std::nullopt;
}

std::vector<Piece> number_pieces(const rules::Field& field, const std::set<Value>& constants) {
  std::vector<Piece> pieces;
  const Number step = field.step();
  for (const Value& constant : constants) {
    const auto& high = std::get<Number>(constant);
    if (pieces.empty()) {
      pieces.push_back({high - 1, false});
    } else if (const Number low = std::get<Number>(pieces.back().member);
               field.scale == 0 && high - low <= 5) {
      for (Number between = low.floor() + 1; between < high; between = between + 1)
        pieces.push_back({between, true});
    } else if (!field.scale || high - low > step) {
      pieces.push_back({(low + high) / 2, false});
    }
    pieces.push_back({high, true});
  }
  pieces.push_back({pieces.empty() ? Number(0) : std::get<Number>(pieces.back().member) + 1, false});
  return pieces;
}

std::vector<Piece> pieces_of(const rules::Field& field, const Expr& condition) {
  std::set<Value> constants(field.allowed.begin(), field.allowed.end());
  if (field.type == Type::Boolean && constants.empty()) constants = {false, true};
  const bool finite = !constants.empty();
  for_each_node(condition, [&](const Expr& node) {
    if (!finite && node->op == Op::Literal && node->type == field.type && !rules::is_null(node->value))
      constants.insert(node->value);
  });
  if (!finite && field.type == Type::Number) return number_pieces(field, constants);
  std::vector<Piece> pieces;
  pieces.reserve(constants.size() + 1);
  for (const Value& constant : constants) pieces.push_back({constant, true});
  if (!finite) pieces.push_back({unknown_text({constants.begin(), constants.end()}), false});
  return pieces;
}

/// Nothing if the wanted values are more than one range.
std::optional<Expr> phrase_values(const Expr& subject, const std::vector<Piece>& pieces) {
  const auto values = [](auto first, auto last, bool wanted) {
    std::vector<Value> members;
    for (; first != last; ++first) {
      if (first->wanted == wanted) members.push_back(first->member);
    }
    return members;
  };
  const auto all_points = [](auto first, auto last, bool wanted) {
    return std::none_of(first, last,
                        [&](const Piece& piece) { return piece.wanted == wanted && !piece.is_point; });
  };
  const std::vector<Value> inside = values(pieces.begin(), pieces.end(), true);
  const std::vector<Value> outside = values(pieces.begin(), pieces.end(), false);
  const bool can_exclude = all_points(pieces.begin(), pieces.end(), false);
  if (all_points(pieces.begin(), pieces.end(), true) && (!can_exclude || inside.size() <= outside.size()))
    return one_of(subject, inside);
  if (can_exclude) return one_of(subject, outside, true);
  const auto first = std::ranges::find_if(pieces, &Piece::wanted);
  const auto end =
      std::find_if(pieces.rbegin(), pieces.rend(), [](const Piece& piece) { return piece.wanted; }).base();
  if (!all_points(first, end, false)) return std::nullopt;
  std::vector<Expr> parts;
  if (first != pieces.begin())
    parts.push_back(first->is_point ? compare(Op::GreaterEqual, subject, first->member)
                                    : compare(Op::Greater, subject, first[-1].member));
  if (end != pieces.end())
    parts.push_back(end[-1].is_point ? compare(Op::LessEqual, subject, end[-1].member)
                                     : compare(Op::Less, subject, end->member));
  if (const std::vector<Value> skipped = values(first, end, false); !skipped.empty())
    parts.push_back(one_of(subject, skipped, true));
  return all_of(parts);
}

Expr rephrase(const Expr& condition, const rules::Schema& schema, std::size_t field) {
  if ((plainly_tested_field(condition) && condition->op != Op::In) || schema[field].type == Type::Null)
    return condition;
  rules::Row row(schema.size());
  const bool takes_missing = schema[field].nullable && holds(condition, row);
  std::vector<Piece> pieces = pieces_of(schema[field], condition);
  for (Piece& piece : pieces) {
    row[field] = piece.member;
    piece.wanted = holds(condition, row);
  }
  const Expr subject = field_ref(schema, field);
  const std::optional<Expr> phrase = phrase_values(subject, pieces);
  if (!phrase) return condition;
  if ((*phrase)->op == Op::IsNull && (takes_missing || !schema[field].nullable)) return rules::truth(true);
  return takes_missing ? rules::any_of({missing(subject), *phrase}) : *phrase;
}

}  // namespace

std::optional<bool> can_all_hold(const std::vector<Expr>& conditions, const rules::Schema& schema) {
  std::map<std::size_t, std::vector<Expr>> by_field;
  bool all_plain = true;
  for (const Expr& part : conjuncts(all_of(conditions))) {
    const std::optional<std::size_t> field = only_plain_field(part, schema);
    if (field && schema[*field].type != Type::Null) {
      by_field[*field].push_back(part);
    } else {
      all_plain = false;
    }
  }
  rules::Row row(schema.size());
  for (const auto& [field, parts] : by_field) {
    const Expr condition = all_of(parts);
    const auto meets = [&, index = field](const Piece& piece) {
      row[index] = piece.member;
      return (!piece.is_point || schema[index].can_carry(piece.member)) && holds(condition, row);
    };
    if (!meets({Value(), true}) && std::ranges::none_of(pieces_of(schema[field], condition), meets))
      return false;
  }
  return all_plain ? std::optional(true) : std::nullopt;
}

std::vector<Expr> tidy(const std::vector<Expr>& conjunction, const rules::Schema& schema) {
  std::vector<Expr> parts;
  std::map<std::size_t, std::size_t> place_of_field;
  for (const Expr& part : conjuncts(all_of(conjunction))) {
    const std::optional<std::size_t> field = only_plain_field(part, schema);
    if (field && !place_of_field.emplace(*field, parts.size()).second) {
      Expr& earlier = parts[place_of_field[*field]];
      earlier = rules::all_of({earlier, part});
    } else {
      parts.push_back(part);
    }
  }
  for (const auto& [field, place] : place_of_field) parts[place] = rephrase(parts[place], schema, field);
  return conjuncts(all_of(parts));
}

}  // namespace satbo::audit
