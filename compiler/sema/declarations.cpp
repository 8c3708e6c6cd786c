// 5.8.5.3, 5.8.6.5, 5.8.7.4 and 5.8.7.5

#include <algorithm>

#include "compiler/sema/routine_checker.h"
#include "compiler/sema/table_order.h"
#include "compiler/syntax/limits.h"

namespace saol::sema {
namespace {

constexpr size_t kMaxNodes = 8'000'000;

}  // namespace

std::optional<Rate> fastestParameter(const syntax::Definition& opcode) {
  std::optional<Rate> fastest;
  for (const syntax::Declaration& parameter : opcode.parameters) {
    if (const auto* variable = std::get_if<syntax::VariableDeclaration>(&parameter))
      fastest = std::max(fastest.value_or(Rate::Init), variable->rate.value_or(Rate::Init));
  }
  return fastest;
}

RoutineChecker::Descent::Descent(InstanceContext& instance, SourceRange where, size_t levels)
    : instance_(instance), levels_(levels) {
  instance.depth += levels;
  instance.deepest = std::max(instance.deepest, instance.depth);
  if (instance.depth > syntax::kMaxTreeDepth) {
    throw syntax::LimitPassed(where,
                              fmt::format("expressions, blocks and opcode calls pass the depth limit of {}",
                                          syntax::kMaxTreeDepth));
  }
  if (++instance.orchestra.nodesChecked > kMaxNodes) {
    throw syntax::LimitPassed(
        where,
        fmt::format("the orchestra passes the size limit of {} expressions and statements", kMaxNodes));
  }
}

RoutineChecker::RoutineChecker(InstanceContext& instance, const syntax::Definition* definition,
                               std::string_view name, SourceRange range, Rate rate)
    : instance_(instance),
      orchestra_(instance.orchestra),
      diagnostics_(instance.diagnostics),
      definition_(definition),
      routine_(*instance.routines.emplace_back(new Routine{std::string(name), range, rate})) {}

RoutineChecker::RoutineChecker(InstanceContext& instance, const syntax::GlobalBlock& global)
    : RoutineChecker(instance, nullptr, "global", global.range, Rate::Init) {
  declareAll(global.declarations);
}

const Routine& RoutineChecker::check(InstanceContext& instance, const syntax::Definition& definition,
                                     Rate rate, std::span<const Rate> parameterRates) {
  RoutineChecker checker(instance, &definition, definition.name.text, definition.name.range, rate);
  Routine& routine = checker.routine_;
  checker.declareParameters(parameterRates);
  checker.firstLocal_ = routine.variables.size();
  checker.declareAll(definition.declarations);
  routine.body = checker.checkBlock(definition.body);
  for (const TableSymbol& table : routine.tables) {
    const auto* import = std::get_if<ImportedTable>(&table.origin);
    if (import && import->exports && table.written)
      instance.orchestra.program.tables[import->global].written = true;
  }
  return routine;
}

void RoutineChecker::declareParameters(std::span<const Rate> rates) {
  for (const syntax::Declaration& parameter : definition_->parameters) {
    const size_t position = routine_.parameters.size();
    if (const auto* variable = std::get_if<syntax::VariableDeclaration>(&parameter)) {
      routine_.parameters.push_back({false, static_cast<uint32_t>(routine_.variables.size())});
      declareVariable(*variable, position < rates.size() ? rates[position] : routine_.rate);
    } else {
      routine_.parameters.push_back({true, static_cast<uint32_t>(routine_.tables.size())});
      declareTable(std::get<syntax::TableDeclaration>(parameter));
    }
  }
}

/// Every name is known before any table's arguments are checked, since declarations come in any order.
void RoutineChecker::declareAll(std::span<const syntax::Declaration> declarations) {
  std::vector<const syntax::TablemapDeclaration*> maps;
  for (const syntax::Declaration& declaration : declarations) {
    if (const auto* variable = std::get_if<syntax::VariableDeclaration>(&declaration)) {
      declareVariable(*variable, routine_.rate);
    } else if (const auto* oparray = std::get_if<syntax::OparrayDeclaration>(&declaration)) {
      declareOparray(*oparray);
    } else if (const auto* map = std::get_if<syntax::TablemapDeclaration>(&declaration)) {
      declare(map->name, {Symbol::Kind::Tablemap, static_cast<uint32_t>(maps.size())}, "a tablemap");
      maps.push_back(map);
    }
  }
  const size_t first = routine_.tables.size();
  const std::vector<const syntax::TableDeclaration*> tables =
      tablesInOrderOfCreation(declarations, diagnostics_);
  for (const syntax::TableDeclaration* table : tables) declareTable(*table);
  for (const syntax::TablemapDeclaration* map : maps) fillTablemap(*map, tablemaps_.emplace_back());

  inTableArguments_ = true;
  for (size_t index = 0; index < tables.size(); ++index) {
    if (tables[index]->generator) routine_.tables[first + index].origin = checkGenerator(*tables[index]);
  }
  inTableArguments_ = false;
}

void RoutineChecker::declare(const syntax::Name& name, Symbol symbol, std::string_view what) {
  const Descent counted(instance_, name.range);
  checkNameIsFree(name, what, false, diagnostics_);
  symbols_.declare(name, symbol, diagnostics_);
}

void RoutineChecker::declareVariable(const syntax::VariableDeclaration& declaration, Rate xsigRate) {
  Variable variable{.name = std::string(declaration.name.text),
                    .range = declaration.name.range,
                    .rate = declaration.rate.value_or(xsigRate),
                    .width = declaration.length ? instance_.lengthOf(*declaration.length) : 1};
  declare(declaration.name,
          {declaration.length ? Symbol::Kind::Array : Symbol::Kind::Scalar,
           static_cast<uint32_t>(routine_.variables.size())},
          "a variable");
  if (definition_) {
    checkVariableRate(declaration);
    share(declaration, variable);
  } else {
    makeGlobal(declaration, variable);
  }
  routine_.variables.push_back(std::move(variable));
}

void RoutineChecker::checkVariableRate(const syntax::VariableDeclaration& declaration) {
  const syntax::Name& name = declaration.name;
  const std::string_view type = syntax::typeNameOf(declaration.rate);
  if (!declaration.rate) {
    if (definition_->rate) diagnostics_.error(name.range, "only an 'opcode' can have an 'xsig' [5.8.7.5.1]");
  } else if (definition_->rate) {
    if (*declaration.rate <= *definition_->rate) return;
    diagnostics_.error(name.range, fmt::format("'{}' is declared '{}', faster than its {} [5.8.7.5.1]",
                                               name.text, type, syntax::keywordOf(*definition_)));
  } else if (*declaration.rate > Rate::Init &&
             *declaration.rate >
                 fastestParameter(*definition_).value_or(std::min(routine_.rate, Rate::Control))) {
    diagnostics_.error(name.range,
                       fmt::format("'{}' is declared '{}', faster than every parameter of its opcode; "
                                   "an 'xsig' has the rate of the call [5.8.7.7.2]",
                                   name.text, type));
  }
}

// 5.8.6.5.3
void RoutineChecker::share(const syntax::VariableDeclaration& declaration, Variable& variable) {
  const syntax::Name& name = declaration.name;
  variable.imports = declaration.sharing.imports;
  variable.exports = declaration.sharing.exports;
  if (!variable.imports && !variable.exports) return;
  if (declaration.rate.value_or(Rate::Audio) == Rate::Audio) {
    diagnostics_.error(name.range, "only an 'ivar' or a 'ksig' can be imported or exported [5.8.6.5.3]");
    return;
  }

  const auto* found = orchestra_.globals.find(name.text);
  if (!found) {
    if (!variable.exports && variable.rate == Rate::Control && !isOpcode()) return;
    diagnostics_.error(name.range, fmt::format("there is no global variable '{}' to {}{} [5.8.6.5.3]",
                                               name.text, variable.exports ? "export" : "import",
                                               orchestra_.globals.suggestionFor(name.text, diagnostics_)));
    return;
  }
  const auto mismatch = [&](std::string_view what) {
    diagnostics_
        .error(name.range,
               fmt::format("'{}' and the global of that name differ in {} [5.8.6.5.3]", name.text, what))
        .note(found->range, "the global is declared here");
  };
  if (found->value.isTable) return mismatch("kind: that is a table");
  const Variable& global = orchestra_.program.globals[found->value.index];
  if (global.rate != variable.rate) return mismatch("rate");
  if (global.width != variable.width && global.width != kAnyWidth && variable.width != kAnyWidth)
    return mismatch(fmt::format("width: {} and {}", variable.width, global.width));
  variable.global = found->value.index;
}

void RoutineChecker::makeGlobal(const syntax::VariableDeclaration& declaration, Variable& variable) {
  const syntax::Name& name = declaration.name;
  if (declaration.rate.value_or(Rate::Audio) == Rate::Audio) {
    diagnostics_.error(name.range,
                       "a global variable is an 'ivar' or a 'ksig'; audio goes on buses [5.8.5.3.1]");
  } else if (declaration.sharing.imports || declaration.sharing.exports) {
    diagnostics_.error(name.range, "the global block imports and exports nothing [5.8.5.3.1]");
  } else if (declaration.length && declaration.length->kind == syntax::TokenKind::InChannels &&
             variable.width == 0) {
    diagnostics_.error(declaration.length->written.range, "the orchestra has no input channels [5.8.5.3.2]");
  }
  std::vector<Variable>& globals = orchestra_.program.globals;
  variable.global = globals.size();
  if (!orchestra_.globals.has(name.text))
    orchestra_.globals.declare(name, {false, *variable.global}, diagnostics_);
  globals.push_back(variable);
  variable.imports = true;
}

void RoutineChecker::declareTable(const syntax::TableDeclaration& declaration) {
  const syntax::Name& name = declaration.name;
  const auto index = static_cast<uint32_t>(routine_.tables.size());
  declare(name, {Symbol::Kind::Table, index}, "a table");
  routine_.tables.push_back({std::string(name.text), name.range, TableParameter()});
  const bool isShared = declaration.sharing.imports || declaration.sharing.exports;
  if (definition_) {
    if (isShared)
      routine_.tables.back().origin = ImportedTable{importTable(declaration), declaration.sharing.exports};
    return;
  }
  if (isShared) diagnostics_.error(name.range, "the global block imports and exports nothing [5.8.5.3.1]");
  std::vector<GlobalTable>& tables = orchestra_.program.tables;
  if (!orchestra_.globals.has(name.text))
    orchestra_.globals.declare(name, {true, static_cast<uint32_t>(tables.size())}, diagnostics_);
  tables.push_back({std::string(name.text), index});
}

// 5.8.6.5.4
uint32_t RoutineChecker::importTable(const syntax::TableDeclaration& declaration) {
  const syntax::Name& name = declaration.name;
  if (!declaration.sharing.imports)
    diagnostics_.error(name.range, "a table cannot be only exported; write 'imports exports' [5.8.6.5.4]");
  const auto* global = orchestra_.globals.find(name.text);
  if (global && global->value.isTable) return global->value.index;
  if (global) {
    diagnostics_.error(name.range, fmt::format("the global '{}' is no table [5.8.6.5.4]", name.text))
        .note(global->range, "it is declared here");
  } else if (declaration.sharing.exports) {
    diagnostics_.error(name.range,
                       fmt::format("there is no global table '{}' to export{} [5.8.6.5.4]", name.text,
                                   orchestra_.globals.suggestionFor(name.text, diagnostics_)));
  }
  std::vector<GlobalTable>& tables = orchestra_.program.tables;
  if (!orchestra_.futureTables.has(name.text)) {
    orchestra_.futureTables.declare(name, tables.size(), diagnostics_);
    tables.push_back({std::string(name.text)});
  }
  return orchestra_.futureTables.find(name.text)->value;
}

// 5.8.6.5.5
void RoutineChecker::declareOparray(const syntax::OparrayDeclaration& declaration) {
  const syntax::Name& name = declaration.name;
  if (!definition_) diagnostics_.error(name.range, "the global block has no oparrays [5.8.5.3.1]");
  if (!orchestra_.opcodes.find(name.text) && !library::findSignature(name.text)) reportUnknownOpcode(name);
  oparrays_.declare(name, routine_.oparrays.size(), diagnostics_);
  routine_.oparrays.push_back({std::string(name.text), instance_.lengthOf(declaration.length)});
}

// 5.8.6.5.6
void RoutineChecker::fillTablemap(const syntax::TablemapDeclaration& declaration,
                                  std::vector<uint32_t>& tables) {
  if (!definition_)
    diagnostics_.error(declaration.name.range, "the global block has no tablemaps [5.8.5.3.1]");
  for (const syntax::Name& name : declaration.tables) {
    if (const std::optional<uint32_t> table = findTable(name)) tables.push_back(*table);
  }
}

std::optional<uint32_t> RoutineChecker::findTable(const syntax::Name& name) {
  const auto* found = symbols_.find(name.text);
  if (found && found->value.kind == Symbol::Kind::Table) return found->value.index;
  if (found) {
    diagnostics_.error(name.range, fmt::format("'{}' is no table", name.text))
        .note(found->range, "it is declared here");
  } else {
    reportUndeclared(name);
  }
  return std::nullopt;
}

// 5.8.5.3.3
GeneratedTable RoutineChecker::checkGenerator(const syntax::TableDeclaration& declaration) {
  const syntax::Name& name = *declaration.generator;
  const std::optional<Generator> generator = generatorNamed(name.text);
  if (!generator) {
    SpellingGuess guess(name.text);
    for (const std::string_view known : kGeneratorNames) guess.consider(known);
    diagnostics_.error(name.range,
                       fmt::format("'{}' is no table generator{} [5.10]", name.text, guess.suggestion()));
    return {Generator::Empty};
  }

  GeneratedTable table{*generator};
  const syntax::ExprList& arguments = declaration.arguments;
  if (generator == Generator::Sample) hasCount(arguments.size(), 2, 3, "the generator 'sample'", name.range);
  for (size_t position = 0; position < arguments.size(); ++position) {
    const syntax::Expr& argument = arguments[position];
    const auto* reference = std::get_if<syntax::Reference>(&argument.node);
    if (generator == Generator::Sample && position == 1) {
      table.sample = checkSound(argument);
    } else if (generator != Generator::Concat || position == 0) {
      table.arguments.push_back(checkScalarOfRate(argument, Rate::Init, "an argument of a table generator"));
    } else if (!reference || reference->index) {
      diagnostics_.error(argument.range, "'concat' joins tables, given by name [5.10.16]");
    } else if (const std::optional<uint32_t> source = findTable(reference->name)) {
      table.sources.push_back(*source);
    }
  }
  return table;
}

// 5.10.2
std::optional<uint32_t> RoutineChecker::checkSound(const syntax::Expr& expr) {
  const auto* file = std::get_if<syntax::String>(&expr.node);
  const auto* symbol = std::get_if<syntax::Reference>(&expr.node);
  if (file ? !orchestra_.options.mayNameFiles : !symbol || symbol->index) {
    diagnostics_.error(expr.range, file ? "this source may not name a file"
                                        : "expected a sound file's name in quotes [5.10.2]");
    return std::nullopt;
  }
  if (file) diagnostics_.extension(expr.range, "naming a sample by its file");
  const std::string name = file ? file->value : std::string(symbol->name.text);
  std::vector<SampleReference>& samples = orchestra_.program.samples;
  const auto [entry, isNew] =
      orchestra_.samples.try_emplace({name, file ? expr.range.file : 0}, samples.size());
  if (isNew) samples.push_back({name, file != nullptr, diagnostics_.sources().place(expr.range)});
  return entry->second;
}

}  // namespace saol::sema
