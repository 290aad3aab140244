// Narrows each field's possible types by how it is used, passing over the rules until nothing changes.
#include "rules/inference.hpp"

#include <map>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/operators.hpp"
#include "rules/signatures.hpp"
#include "rules/value_list.hpp"
#include "rules/window.hpp"

namespace satbo::rules {
namespace {

constexpr TypeSet kAnyType = ~0U;

/// Dates and timestamps compare with each other.
TypeSet comparable(TypeSet types) {
  return (types & kTimeTypes) != 0 ? types | kTimeTypes : types;
}

/// Whether its result is one of its operand's values.
bool picks_a_value(const Window& window) {
  return window.function == Aggregate::Min || window.function == Aggregate::Max ||
         window.function == Aggregate::Lag;
}

TypeSet window_part_types(const Node& node, std::size_t part, TypeSet result) {
  const Window& window = *node.window;
  if (part == Window::kFilter) return type_bit(Type::Boolean);
  if (part < Window::kFirstKey) return window.counts() ? kAnyType : comparable(result);
  if (part + 1 < node.args.size() || !window.frame.measures_key()) return kAnyType;
  return window.frame.in_time ? kTimeTypes : type_bit(Type::Number) | type_bit(Type::Date);
}

class Inference {
 public:
  explicit Inference(const Schema& known) : known_(known) {}

  std::vector<FieldUse> run(const std::vector<Expr>& conditions) {
    constexpr int kMostPasses = 20;
    for (int pass = 0; changed_ && pass < kMostPasses; ++pass) {
      changed_ = false;
      for (const Expr& condition : conditions) {
        possible_.clear();
        gather(condition);
        require(condition, type_bit(Type::Boolean));
      }
    }
    return uses_;
  }

 private:
  FieldUse& use_of(const Node& node) {
    if (const auto found = by_spelling_.find(node.name); found != by_spelling_.end())
      return uses_[found->second];
    const std::optional<std::size_t> field = find_field(known_, node.name);
    const std::string& key = field ? known_[*field].name : to_lower(node.name);
    const auto [place, added] = by_field_.emplace(key, uses_.size());
    if (added) {
      const bool typed = field && known_[*field].type != Type::Null;
      uses_.push_back({node.name, typed ? type_bit(known_[*field].type) : kFieldTypes, node.offset});
    }
    return uses_[by_spelling_[node.name] = place->second];
  }

  TypeSet shared_by_branches(const Node& node) {
    TypeSet types = kAnyType;
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      if (is_branch(node, i)) types &= comparable(possible_[node.args[i].get()]);
    }
    return types;
  }

  bool fits(const Signature& signature, const Node& node) {
    return signature.op == node.op && (possible_[node.args[0].get()] & type_bit(signature.left)) != 0 &&
           (possible_[node.args[1].get()] & type_bit(signature.right)) != 0;
  }

  TypeSet own_types(const Node& node) {
    if (node.op == Op::Field) return use_of(node).types;
    if (node.op == Op::Window) {
      if (!picks_a_value(*node.window)) return type_bit(Type::Number);
      return comparable(possible_[node.args[Window::kOperand].get()]) &
             comparable(possible_[node.args[Window::kFallback].get()]);
    }
    const auto* text = std::get_if<std::string>(&node.value);
    if (text != nullptr && parse_timestamp(*text)) return type_bit(Type::Text) | kTimeTypes;
    return is_null(node.value) ? kAnyType : type_bit(node.type);
  }

  TypeSet result_types(const Node& node) {
    const Operator& info = operator_of(node.op);
    switch (info.typing) {
      case Typing::Own: return own_types(node);
      case Typing::Fixed: return node.op == Op::DateTrunc ? kTimeTypes : type_bit(info.result);
      case Typing::Compared: return type_bit(Type::Boolean);
      case Typing::Signed:
        return shared_by_branches(node) & (type_bit(Type::Number) | type_bit(Type::Interval));
      case Typing::Chosen: {
        const bool is_declared = node.op == Op::Derived && node.type != Type::Null;
        return shared_by_branches(node) & (is_declared ? comparable(type_bit(node.type)) : kAnyType);
      }
      case Typing::Arithmetic: break;
    }
    TypeSet types = 0;
    for (const Signature& signature : kSignatures)
      types |= fits(signature, node) ? type_bit(signature.result) : 0;
    return types;
  }

  void gather(const Expr& expr) {
    for (const Expr& arg : expr->args) gather(arg);
    const TypeSet types = result_types(*expr);
    possible_[expr.get()] = types;
  }

  TypeSet operand_types(const Node& node, std::size_t arg, TypeSet result, TypeSet shared) {
    if (node.op == Op::Window) return window_part_types(node, arg, result);
    const Operator& info = operator_of(node.op);
    switch (info.typing) {
      case Typing::Own:
      case Typing::Fixed: {
        const Type type = info.operand(arg);
        return type == Type::Null ? kAnyType : type == Type::Date ? kTimeTypes : type_bit(type);
      }
      case Typing::Compared: return node.list ? node.list->likely_types() : shared;
      case Typing::Signed:
      case Typing::Chosen: return is_branch(node, arg) ? comparable(result) : type_bit(Type::Boolean);
      case Typing::Arithmetic: break;
    }
    TypeSet types = 0;
    for (const Signature& signature : kSignatures) {
      if (fits(signature, node) && (result & type_bit(signature.result)) != 0)
        types |= type_bit(arg == 0 ? signature.left : signature.right);
    }
    return types;
  }

  void require(const Expr& expr, TypeSet types) {
    types &= possible_[expr.get()];
    if (types == 0) return;
    if (expr->op == Op::Field) {
      FieldUse& use = use_of(*expr);
      if ((use.types & types) != 0 && (use.types & types) != use.types) {
        use.types &= types;
        changed_ = true;
      }
    }
    const TypeSet shared = shared_by_branches(*expr);
    for (std::size_t i = 0; i < expr->args.size(); ++i)
      require(expr->args[i], operand_types(*expr, i, types, shared));
  }

  const Schema& known_;
  std::vector<FieldUse> uses_;
  std::map<std::string, std::size_t> by_spelling_;
  std::map<std::string, std::size_t> by_field_;
  std::map<const Node*, TypeSet> possible_;
  bool changed_ = true;
};

}  // namespace

std::vector<FieldUse> infer_uses(const RuleFile& file, const Schema& known) {
  return Inference(known).run(conditions_of(file, known));
}

Type default_type(TypeSet types) {
  for (const Type type : {Type::Number, Type::Timestamp, Type::Date, Type::Text}) {
    if ((types & type_bit(type)) != 0) return type;
  }
  return Type::Boolean;
}

Schema infer_schema(const RuleFile& file, Schema declarations) {
  // What a window only tells apart, such as a card, is more likely a code than a number.
  std::set<std::string> codes;
  const auto note_codes = [&](const Expr& node) {
    for (std::size_t i = 0; node->op == Op::Window && i + node->window->order.size() < node->args.size();
         ++i) {
      if (node->args[i]->op == Op::Field && (i >= Window::kFirstKey || node->window->counts()))
        codes.insert(to_lower(node->args[i]->name));
    }
  };
  for (const Expr& condition : has_windows(file) ? conditions_of(file, declarations) : std::vector<Expr>())
    for_each_node(condition, note_codes);
  for (const FieldUse& use : infer_uses(file, declarations)) {
    const std::optional<std::size_t> field = find_field(declarations, use.name);
    const bool is_code = use.types == kFieldTypes && codes.contains(to_lower(use.name));
    if (!field) {
      declarations.push_back({.name = use.name, .type = is_code ? Type::Text : default_type(use.types)});
    } else if (declarations[*field].type == Type::Null) {
      declarations[*field].type = default_type(use.types);
    }
  }
  return declarations;
}

}  // namespace satbo::rules
