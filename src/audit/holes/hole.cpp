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
  return broken;
}

}  // namespace satbo::audit
