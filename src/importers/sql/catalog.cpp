#include "importers/sql/catalog.hpp"

#include <algorithm>
#include <cctype>

#include "base/text.hpp"

namespace satbo::sql {
namespace {

constexpr const char* kConditional = "the script changes it under a condition that can't be judged";

bool same_schema(const std::string& left, const std::string& right) {
  const auto is_usual = [](const std::string& schema) {
    const std::string name = to_lower(schema);
    return name.empty() || name == "public" || name == "dbo" || name == "main";
  };
  return equal_ignoring_case(left, right) || (is_usual(left) && is_usual(right));
}

/// The first of `items` with that name, going by the search path if the name has no schema.
template <class Items, class NameOf>
auto find_named(Items& items, const TableName& wanted, std::vector<std::string> path, NameOf name_of) {
  if (!wanted.schema.empty()) path.clear();
  path.push_back(wanted.schema);
  for (const std::string& schema : path) {
    const auto found = std::ranges::find_if(items, [&](const auto& item) {
      return equal_ignoring_case(name_of(item).name, wanted.name) &&
             same_schema(name_of(item).schema, schema);
    });
    if (found != items.end()) return found;
  }
  return items.end();
}

bool has_word(const std::string& text, const std::string& word) {
  const auto in_word = [&](std::size_t at) {
    return at < text.size() && (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
  };
  for (std::size_t at = text.find(word); at != text.npos; at = text.find(word, at + 1)) {
    if (!in_word(at - 1) && !in_word(at + word.size())) return true;
  }
  return false;
}

/// Renames the label where it is compared with one of the columns. False if it stands anywhere else too.
bool relabel(Syntax& syntax, const std::function<bool(const Syntax&)>& is_column,
             const std::string& old_label, const std::string& new_label, bool beside_column) {
  if (syntax.is_text(old_label) && beside_column) syntax.text = new_label;
  if (syntax.is_text(old_label)) return false;
  const bool passes_on = syntax.is_call("ARRAY") || syntax.is_call("CAST");
  const bool beside = (passes_on && beside_column) || std::ranges::any_of(syntax.args, is_column) ||
                      (syntax.is_call("ANY") && std::ranges::any_of(syntax.args[0].args, is_column));
  bool is_sure = true;
  for (Syntax& arg : syntax.args) is_sure = relabel(arg, is_column, old_label, new_label, beside) && is_sure;
  return is_sure;
}

}  // namespace

TableDefinition* Catalog::table_named(const TableName& name) {
  const auto found = find_named(
      tables_, name, search_path, [](const auto& table) -> auto& { return table.name; });
  return found == tables_.end() ? nullptr : &*found;
}

std::shared_ptr<TypeDefinition> Catalog::type_named(const TableName& name) const {
  const auto found = find_named(
      types_, name, search_path, [](const auto& type) -> auto& { return type->body.name; });
  return found == types_.end() ? nullptr : *found;
}

TableName Catalog::placed(const TableName& name) const {
  return {name.schema.empty() && !search_path.empty() ? search_path[0] : name.schema, name.name};
}

bool Catalog::holds(const std::vector<std::string>& names) const {
  const auto has_all = [&](const TableDefinition& table, const std::vector<std::string>& labels) {
    return std::ranges::all_of(names, [&](const std::string& name) {
      return equal_ignoring_case(table.name.name, name) || table.has_part(name) ||
             std::ranges::count(labels, name) > 0;
    });
  };
  return std::ranges::any_of(tables_,
                             [&](const auto& table) { return table.is_created && has_all(table, {}); }) ||
         std::ranges::any_of(types_, [&](const auto& type) { return has_all(type->body, type->labels); });
}

bool Catalog::has_check(const std::string& schema, const std::string& name) {
  if (name.empty() || names_asked_for_.insert(name).second) return false;
  return std::ranges::any_of(tables_, [&](const TableDefinition& table) {
    return same_schema(table.name.schema, schema) &&
           std::ranges::count(table.checks, name, &CheckDefinition::known_as) > 0;
  });
}

void Catalog::change(TableDefinition& table, const std::function<void(TableDefinition&)>& make) {
  if (certainty == Certainty::Surely) {
    make(table);
    changed_.insert(&table);
  } else if (certainty == Certainty::Maybe) {
    TableDefinition copy = table;
    make(copy);
    if (copy.fingerprint() != table.fingerprint()) table.incomplete = kConditional;
    table.unread = copy.unread;
  }
}

std::vector<TableDefinition*> Catalog::with_heirs_of(TableDefinition& table) {
  std::vector<TableDefinition*> family{&table};
  std::set<TableDefinition*> seen{&table};
  for (std::size_t i = 0; i < family.size(); ++i) {
    for (auto [heir, end] = heirs_.equal_range(family[i]); heir != end; ++heir) {
      if (seen.insert(heir->second).second) family.push_back(heir->second);
    }
  }
  return family;
}

void Catalog::remove(TableDefinition& table) {
  std::erase_if(heirs_, [&](const auto& link) { return link.first == &table || link.second == &table; });
  changed_.erase(&table);
  dropped_.push_back(table.name);
  tables_.remove_if([&](const TableDefinition& each) { return &each == &table; });
}

void Catalog::create(TableDefinition table, const std::vector<TableName>& parents, bool only_if_missing) {
  TableDefinition* known =
      table_named({table.name.schema.empty() ? "public" : table.name.schema, table.name.name});
  const bool exists = known != nullptr && known->is_created;
  if (certainty == Certainty::Never || (exists && only_if_missing)) return;
  // A table that may not have been made at all is still this one, wherever it has rows.
  if (exists && certainty == Certainty::Maybe) table.incomplete = kConditional;
  if (known != nullptr) remove(*known);
  TableDefinition& made = tables_.emplace_back(std::move(table));
  made.is_created = true;
  changed_.insert(&made);
  for (const TableName& parent : parents) {
    if (TableDefinition* found = table_named(parent)) heirs_.emplace(found, &made);
  }
}

void Catalog::alter(const TableName& name, const std::vector<Change>& changes, bool with_heirs) {
  TableDefinition* table = table_named(name);
  if (table == nullptr) table = &tables_.emplace_back(TableDefinition{placed(name)});
  for (TableDefinition* each : with_heirs ? with_heirs_of(*table) : std::vector{table}) {
    change(*each, [&](TableDefinition& changed) {
      for (const Change& make : changes) make(changed, each != table);
    });
  }
}

void Catalog::set_parent(const TableName& heir, const TableName& parent, bool inherits) {
  TableDefinition* child = table_named(heir);
  TableDefinition* above = table_named(parent);
  if (child == nullptr || above == nullptr || certainty == Certainty::Never) return;
  if (certainty == Certainty::Maybe) child->incomplete = kConditional;
  std::erase_if(heirs_, [&](const auto& link) { return link.first == above && link.second == child; });
  if (inherits) heirs_.emplace(above, child);
}

void Catalog::drop(const TableName& name) {
  TableDefinition* table = table_named(name);
  if (table == nullptr || certainty == Certainty::Never) return;
  for (TableDefinition* each : with_heirs_of(*table)) {
    each->incomplete = kConditional;
    if (certainty == Certainty::Surely) remove(*each);
  }
}

void Catalog::create(TypeDefinition type) {
  if (certainty == Certainty::Never || type_named(type.body.name)) return;
  if (type.kind == TypeDefinition::Kind::Enum) enum_names_.insert(to_upper(type.body.name.name));
  types_.push_back(std::make_shared<TypeDefinition>(std::move(type)));
}

void Catalog::alter_type(const TableName& name, const std::function<void(TypeDefinition&)>& change) {
  const std::shared_ptr<TypeDefinition> type = type_named(name);
  if (!type || certainty == Certainty::Never) return;
  TypeDefinition changed = *type;
  change(changed);
  if (certainty == Certainty::Surely) {
    *type = std::move(changed);
  } else if (changed.labels != type->labels || changed.body.fingerprint() != type->body.fingerprint()) {
    type->body.incomplete = kConditional;
  }
  if (type->kind == TypeDefinition::Kind::Enum) enum_names_.insert(to_upper(type->body.name.name));
}

void Catalog::drop_type(const TableName& name) {
  const std::shared_ptr<TypeDefinition> type = type_named(name);
  if (!type || certainty == Certainty::Never) return;
  for (TableDefinition& table : tables_) {
    for (const ColumnDefinition& column : std::vector(table.columns)) {
      if (column.defined_type == type)
        change(table, [&](TableDefinition& changed) { changed.drop_column(column.name); });
    }
  }
  std::erase(types_, type);
}

void Catalog::rename_label(const TableName& type, const std::string& old_label,
                           const std::string& new_label) {
  alter_type(type,
             [&](TypeDefinition& changed) { std::ranges::replace(changed.labels, old_label, new_label); });
  const std::shared_ptr<TypeDefinition> renamed = type_named(type);
  if (!renamed || certainty != Certainty::Surely) return;
  // A constraint holds the label itself, and not its spelling.
  for (TableDefinition& table : tables_) {
    const auto is_column = [&](const Syntax& syntax) {
      const ColumnDefinition* column = syntax.is_name() ? table.column_named(syntax.text) : nullptr;
      return column != nullptr && column->defined_type == renamed;
    };
    const auto follow = [&](Formula& formula) {
      const bool is_concerned = std::ranges::any_of(table.columns, [&](const ColumnDefinition& column) {
        return column.defined_type == renamed && formula.mentions(column.name);
      });
      if (is_concerned && !relabel(formula.syntax, is_column, old_label, new_label, false))
        table.incomplete =
            "the script renames the label '" + old_label + "', which a constraint may or may not mean";
    };
    for (CheckDefinition& check : table.checks) follow(check.formula);
    for (ColumnDefinition& column : table.columns) {
      if (column.formula) follow(*column.formula);
    }
  }
}

void Catalog::rename_schema(const std::string& old_name, const std::string& new_name) {
  std::vector<TableName> names;
  for (const TableDefinition& table : tables_) names.push_back(table.name);
  for (const auto& type : types_) names.push_back(type->body.name);
  for (TableName& name : names) {
    if (!same_schema(name.schema, old_name)) continue;
    name.schema = old_name;
    if (new_name.empty()) {
      drop(name);
      drop_type(name);
    } else if (TableDefinition* table = table_named(name)) {
      change(*table, [&](TableDefinition& moved) { moved.name.schema = new_name; });
    } else {
      alter_type(name, [&](TypeDefinition& moved) { moved.body.name.schema = new_name; });
    }
  }
}

void Catalog::doubt_tables_in(std::string_view text, const std::string& why) {
  if (certainty == Certainty::Never) return;
  const std::string lower = to_lower(text);
  const auto is_named = [&](const TableDefinition& table) {
    return has_word(lower, to_lower(table.name.name));
  };
  const bool names_some = std::ranges::any_of(tables_, is_named);
  for (TableDefinition& table : tables_) {
    if (!names_some || is_named(table)) table.incomplete = why;
  }
}

void Catalog::mark() {
  changed_.clear();
  dropped_.clear();
}

void Catalog::doubt_since_mark(const std::string& why) {
  for (const TableName& name : dropped_) alter(name, {}, false);
  for (TableDefinition* table : changed_) table->incomplete = why;
}

}  // namespace satbo::sql
