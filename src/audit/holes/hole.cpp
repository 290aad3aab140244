#include "audit/holes/hole.hpp"

#include "rules/build.hpp"

namespace satbo::audit {

rules::Expr Region::condition(const rules::Expr& subject) const {
  using rules::Op;
  switch (shape) {
    case Shape::Missing: return missing(subject);
    case Shape::Present: return present(subject);
    case Shape::Above: return compare(includes_bound ? Op::GreaterEqual : Op::Greater, subject, bound);
    case Shape::Below: return compare(includes_bound ? Op::LessEqual : Op::Less, subject, bound);
    case Shape::Among: return one_of(subject, values);
    case Shape::Outside: return one_of(subject, values, true);
    case Shape::Relation: break;
  }
  return negate(relation.claim);
}

bool Region::is_about_sign() const {
  return is_limit() ? bound == 0
                    : shape == Shape::Among && values == std::vector<rules::Value>{rules::Number(0)};
}

std::set<std::size_t> Hole::fields() const {
  std::set<std::size_t> all = fields_of(all_of(conditions));
  if (is_relation()) all.merge(fields_of(region.relation.claim));
  all.insert(field);
  return all;
}

rules::Expr support_of(const Hole& hole) {
  const rules::Expr& claim = hole.region.relation.claim;
  return rules::all_of(
      {all_of(hole.conditions), claim ? rules::any_of({negate(claim), claim}) : rules::truth(true)});
}

rules::Expr precedent_of(const Hole& hole, const rules::Schema& schema) {
  return rules::all_of({all_of(hole.conditions), hole.region.condition(field_ref(schema, hole.field))});
}

void scale_to_log(Hole& hole, const Sample& sample) {
  const double rows = sample.weight(sample.meeting_all(hole.conditions));
  const double scale = rows / static_cast<double>(std::max<Count>(hole.support, 1));
  hole.support = static_cast<Count>(rows);
  hole.expected *= scale;
  hole.reach *= scale;
}

}  // namespace satbo::audit
