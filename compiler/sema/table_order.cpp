#include "compiler/sema/table_order.h"

#include <fmt/core.h>

#include <map>

#include "support/graph.h"

namespace saol::sema {
namespace {

void forEachName(const syntax::Expr& expr, const std::function<void(std::string_view)>& visit) {
  if (const auto* reference = std::get_if<syntax::Reference>(&expr.node)) visit(reference->name.text);
  forEachOperand(expr, [&](const syntax::Expr& operand) { forEachName(operand, visit); });
}

}  // namespace

std::vector<const syntax::TableDeclaration*> tablesInOrderOfCreation(
    std::span<const syntax::Declaration> declarations, Diagnostics& diagnostics) {
  std::vector<const syntax::TableDeclaration*> tables;
  std::map<std::string_view, uint32_t> numbers;
  for (const syntax::Declaration& declaration : declarations) {
    const auto* table = std::get_if<syntax::TableDeclaration>(&declaration);
    if (!table) continue;
    numbers.emplace(table->name.text, tables.size());
    tables.push_back(table);
  }

  Graph neededBy(tables.size());
  bool isInOrder = true;
  for (uint32_t user = 0; user < tables.size(); ++user) {
    // A bitstream names a sound by a symbol, which may be the table's own.
    if (tables[user]->generator && tables[user]->generator->text == "sample") continue;
    for (const syntax::Expr& argument : tables[user]->arguments) {
      forEachName(argument, [&](std::string_view name) {
        const auto used = numbers.find(name);
        if (used == numbers.end()) return;
        neededBy[used->second].push_back(user);
        isInOrder = isInOrder && used->second < user;
      });
    }
  }
  if (isInOrder) return tables;

  const Components components = stronglyConnectedComponents(neededBy);
  std::multimap<uint32_t, const syntax::TableDeclaration*> ordered;
  for (uint32_t used = 0; used < tables.size(); ++used) {
    ordered.emplace(components.of[used], tables[used]);
    for (const uint32_t user : neededBy[used]) {
      if (components.of[user] != components.of[used]) continue;
      const syntax::Name& name = tables[user]->name;
      diagnostics.error(name.range, fmt::format("table '{}' is made from itself [5.8.5.3.3]", name.text));
    }
  }
  tables.clear();
  for (const auto& entry : ordered) tables.push_back(entry.second);
  return tables;
}

}  // namespace saol::sema
