// Wavetables (5.8.5.3.3, 5.8.6.5.2, 5.8.6.5.4, 5.8.6.5.6).

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "compiler/ir/scope_names.h"
#include "compiler/lowering/unit_lowering.h"

namespace saol::ir {
namespace {

/// From this size, building a table for each note is worth a remark.
constexpr double kLargeTable = 1024;

std::pair<RegionId, RegionId> addTableRegions(Builder& builder, Region points) {
  Region header = points;
  header.name += ".header";
  header.isAlwaysReadable = true;
  return {builder.addRegion(std::move(header)), builder.addRegion(std::move(points))};
}

void append(Memory& memory, const Memory& more) { memory.insert(memory.end(), more.begin(), more.end()); }

}  // namespace

library::TableHandle UnitLowering::globalTable(uint32_t index) {
  if (!globalTableRegions_.contains(index)) {
    const std::string& name = context_.module.tables[index].name;
    const bool isConstant = name.empty();
    const bool isWritten = !isConstant && context_.program.tables[index].written;
    globalTableRegions_[index] =
        addTableRegions(builder_, {.name = isConstant ? fmt::format("table{}", index) : name,
                                   .isShared = isWritten,
                                   .changesOutside = !isConstant,
                                   .isConstant = isConstant,
                                   .table = index});
  }
  const auto [header, points] = globalTableRegions_[index];
  return {
      offset(environment_.engineArray(offsetof(Engine, tables)), index * sizeof(Table)), {header}, {points}};
}

void UnitLowering::keepOwnTable(uint32_t index, Value pointer, bool followsScore) {
  Frame& frame = activation_->frame;
  const std::string& name = activation_->routine.tables[index].name;
  if (!frame.tableRegions.contains(index))
    frame.tableRegions[index] = addTableRegions(builder_, {.name = name, .changesOutside = followsScore});
  const Variable kept = frame.state.member(activation_->copy, name, Type::Pointer);
  kept.set(pointer);
  activation_->tables[index] = [kept, regions = frame.tableRegions[index]] {
    return library::TableHandle{kept.get(), {regions.first}, {regions.second}};
  };
}

std::optional<TableRecipe> UnitLowering::recipeOf(const sema::GeneratedTable& table,
                                                  const std::vector<Value>& arguments) {
  if (table.generator == Generator::Concat) return std::nullopt;
  TableRecipe recipe{.generator = table.generator, .sample = table.sample};
  for (const Value argument : arguments) {
    if (!argument.constant()) return std::nullopt;
    recipe.arguments.push_back(static_cast<float>(*argument.constant()));
  }
  return recipe;
}

Value UnitLowering::generate(const sema::TableSymbol& symbol, const std::vector<Value>& arguments,
                             std::optional<uint32_t> global) {
  const auto& table = std::get<sema::GeneratedTable>(symbol.origin);
  std::vector<Value> all;
  Memory reads;
  Memory writes;
  if (global) {
    const library::TableHandle built = globalTable(*global);
    all.push_back(builder_.integer(*global));
    writes = {built.header[0], built.points[0]};
  }
  all.push_back(builder_.integer(static_cast<int>(table.generator)));
  all.push_back(builder_.integer(table.sample ? int64_t{*table.sample} : -1));
  all.push_back(builder_.integer(table.sources.size()));
  for (const uint32_t source : table.sources) {
    const library::TableHandle handle = activation_->tables[source]();
    all.push_back(handle.pointer);
    append(reads, handle.points);
  }
  all.insert(all.end(), arguments.begin(), arguments.end());
  Value built;
  inScope(kTableBuildingScope, {}, [&] {
    built = builder_.call(global ? Service::BuildGlobalTable : Service::BuildTable,
                          global ? Type::Void : Type::Pointer, all, reads, writes, tableFault(symbol));
  });
  return built;
}

uint32_t UnitLowering::tableFault(const sema::TableSymbol& symbol) {
  return environment_.addFaults({fmt::format("table '{}' cannot be made", symbol.name)});
}

/// A note gets a table of its own only where that can be told apart from sharing one.
void UnitLowering::createTables() {
  const std::vector<sema::TableSymbol>& symbols = activation_->routine.tables;
  const auto share = [&](uint32_t index, uint32_t global) {
    activation_->tables[index] = [this, global] { return globalTable(global); };
  };
  for (uint32_t index = 0; index < symbols.size(); ++index) {
    const sema::TableSymbol& symbol = symbols[index];
    const AtSource here(builder_, symbol.range);
    const auto* import = std::get_if<sema::ImportedTable>(&symbol.origin);
    if (!import) continue;
    if (import->exports || (!symbol.written && !context_.program.tables[import->global].written)) {
      share(index, import->global);
    } else {
      const Value copy = builder_.call(Service::CopyTable, Type::Pointer, {builder_.integer(import->global)},
                                       globalTable(import->global).points, {}, tableFault(symbol));
      keepOwnTable(index, copy, true);
      unit_.remarks.push_back(
          {symbol.range, fmt::format("table '{}' is copied for every note, because it is written somewhere; "
                                     "'imports exports' would share it",
                                     symbol.name)});
    }
  }
  for (uint32_t index = 0; index < symbols.size(); ++index) {
    const sema::TableSymbol& symbol = symbols[index];
    const AtSource here(builder_, symbol.range);
    const auto* table = std::get_if<sema::GeneratedTable>(&symbol.origin);
    if (!table) continue;
    const std::vector<Value> arguments = lowerScalars(table->arguments);
    // A stream may replace its samples, and each note draws its own random table.
    const bool differs = symbol.written || table->generator == Generator::Random ||
                         (table->sample && !context_.module.samples[*table->sample].isFile);
    if (std::optional<TableRecipe> recipe = differs ? std::nullopt : recipeOf(*table, arguments)) {
      share(index, constantTable(symbol, std::move(*recipe)));
    } else {
      keepOwnTable(index, generate(symbol, arguments, std::nullopt), false);
      const double size = arguments.empty() ? kLargeTable : arguments[0].constant().value_or(kLargeTable);
      if (instrument_ && !instrument_->isSend && table->generator != Generator::Empty &&
          (size >= kLargeTable || size < 0)) {
        unit_.remarks.push_back(
            {symbol.range,
             fmt::format("table '{}' is built again for every note, because {}; a global table is built once",
                         symbol.name,
                         symbol.written ? "it is written"
                         : differs      ? "it may differ each time"
                                        : "its arguments are not all constant")});
      }
    }
  }
}

uint32_t UnitLowering::constantTable(const sema::TableSymbol& symbol, TableRecipe recipe) {
  std::vector<TableDescriptor>& tables = context_.module.tables;
  std::vector<uint32_t> bits(recipe.arguments.size());
  std::ranges::transform(recipe.arguments, bits.begin(),
                         [](float argument) { return std::bit_cast<uint32_t>(argument); });
  const auto [entry, isNew] =
      context_.constantTables.try_emplace({recipe.generator, recipe.sample, std::move(bits)}, tables.size());
  if (isNew) {
    recipe.fault = tableFault(symbol);
    tables.push_back({"", std::move(recipe)});
  }
  return entry->second;
}

void UnitLowering::createGlobalTables() {
  const std::vector<sema::GlobalTable>& globals = context_.program.tables;
  std::map<uint32_t, uint32_t> globalOf;
  for (uint32_t global = 0; global < globals.size(); ++global) {
    if (!globals[global].definition) continue;
    globalOf[*globals[global].definition] = global;
    activation_->tables[*globals[global].definition] = [this, global] { return globalTable(global); };
  }
  for (const auto& [index, global] : globalOf) {
    const sema::TableSymbol& symbol = activation_->routine.tables[index];
    const AtSource here(builder_, symbol.range);
    const auto& table = std::get<sema::GeneratedTable>(symbol.origin);
    const std::vector<Value> arguments = lowerScalars(table.arguments);
    if (std::optional<TableRecipe> recipe = recipeOf(table, arguments)) {
      recipe->fault = tableFault(symbol);
      context_.module.tables[global].recipe = std::move(recipe);
    } else {
      generate(symbol, arguments, global);
    }
  }
}

library::TableHandle UnitLowering::lowerTable(const sema::TableRef& reference) {
  const auto handleOf = [&](uint32_t index) {
    if (activation_->tables[index]) return activation_->tables[index]();
    const sema::TableSymbol& symbol = activation_->routine.tables[index];
    throw LimitError(builder_.position().range,
                     fmt::format("table '{}' is used before it is made [5.8.5.3.3]", symbol.name));
  };
  library::TableHandle chosen = handleOf(reference.tables[0]);
  if (!reference.index) return chosen;

  const Value index = lowerIndex(*reference.index, reference.tables.size(), "the tablemap").orZero();
  if (index.constant()) return handleOf(reference.tables[static_cast<size_t>(*index.constant())]);
  for (size_t position = 1; position < reference.tables.size(); ++position) {
    const library::TableHandle other = handleOf(reference.tables[position]);
    chosen.pointer = select(index == position, other.pointer, chosen.pointer);
    append(chosen.header, other.header);
    append(chosen.points, other.points);
  }
  return chosen;
}

}  // namespace saol::ir
