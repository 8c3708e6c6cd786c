#include "compiler/ir/printer.h"

#include <fmt/core.h>
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "compiler/ir/fold.h"
#include "compiler/ir/spelling.h"
#include "compiler/ir/walk.h"

namespace saol::ir {
namespace {

using spelling::nameIn;

std::string inQuotes(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    const bool isPlain = static_cast<unsigned char>(letter) >= ' ' && letter != '"' && letter != '\\';
    result += isPlain ? std::string(1, letter) : fmt::format("\\{:02x}", static_cast<int>(letter));
  }
  return result + '"';
}

std::string textOf(SourceRange range) { return fmt::format("!{}:{}-{}", range.file, range.begin, range.end); }

/// Always with a point or an exponent, which tells it from an Int. A NaN is given by its bits.
std::string textOf(float number) {
  if (std::isnan(number)) return fmt::format("float:{:#x}", std::bit_cast<uint32_t>(number));
  const std::string text = fmt::format("{}", number);
  return text.find_first_of(".ei") == std::string::npos ? text + ".0" : text;
}

std::string textOfConstant(const Instruction& constant) {
  const double number = *numberOf(constant);
  switch (constant.type) {
    case Type::Bool: return number != 0 ? "true" : "false";
    case Type::Int: return std::to_string(static_cast<int32_t>(number));
    case Type::Float: return textOf(std::bit_cast<float>(static_cast<uint32_t>(constant.immediate)));
    default:
      if (constant.type == Type::Double && !std::isnan(number)) return fmt::format("double:{}", number);
      return fmt::format("{}:{:#x}", nameIn(spelling::kTypes, constant.type), constant.immediate);
  }
}

/// The members that differ from their defaults.
template <class Owner, class Value, size_t kCount>
std::string textOf(const Owner& owner, const std::array<spelling::Member<Owner, Value>, kCount>& members) {
  const Owner usual{};
  std::string text;
  for (const auto& [word, pointer] : members) {
    if (owner.*pointer == usual.*pointer) continue;
    text +=
        std::is_same_v<Value, bool> ? fmt::format(" {}", word) : fmt::format(" {} {}", word, owner.*pointer);
  }
  return text;
}

template <class Range, class Spell>
std::string listOf(const Range& items, const Spell& spell) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + spell(item);
  return "[" + text + "]";
}

/// The names of the slots, regions or scopes that are in use. Those that are alike get a number.
class Names {
 public:
  void use(uint32_t id) { names_.try_emplace(id); }

  template <class Declaration>
  void assign(char sigil, const std::vector<Declaration>& declarations) {
    std::map<std::string_view, size_t> uses;
    for (auto& [id, name] : names_) {
      const size_t number = ++uses[declarations.at(id).name];
      name = sigil + declarations[id].name + (number > 1 ? fmt::format("#{}", number) : "");
    }
  }

  const std::string& operator()(uint32_t id) const { return names_.at(id); }
  const std::map<uint32_t, std::string>& all() const { return names_; }

 private:
  std::map<uint32_t, std::string> names_;
};

class UnitPrinter {
 public:
  explicit UnitPrinter(const Unit& unit) : unit_(unit), plan_(unit.plan) {
    findNames();
    open(fmt::format("unit {}{}{}{}{}", unit.name, textOf(unit, spelling::kUnitNumbers),
                     textOf(unit, spelling::kUnitFlags), textOf(plan_, spelling::kPlanNumbers),
                     unit.range.file != 0 ? " " + textOf(unit.range) : ""));
    printDeclarations();
    printSection("i-pass", unit.init);
    printSection("k-pass", unit.control);
    printSection("prologue", unit.prologue);
    printSection("run-start", plan_.runStart);
    if (!plan_.runLimits.empty()) line("run-limits " + valueList(plan_.runLimits));
    if (plan_.stages.empty()) printSection("a-pass", unit.audio);
    for (const StageView& stage : stagesOf(unit))
      printSection(fmt::format("stage {}", nameIn(spelling::kStages, stage.kind)), stage.body);
    for (const RingTile& tile : plan_.tiles) {
      line(fmt::format("tile {}{}", valueList({tile.step, tile.buffer, tile.condition}),
                       tile.isRead ? " read" : ""));
    }
    for (const Remark& remark : unit.remarks)
      line(fmt::format("remark {} {}", inQuotes(remark.text), textOf(remark.range)));
    close();
  }

  const std::string& text() const { return text_; }

  std::string describe(ValueId id) {
    const Instruction& instruction = unit_[id];
    std::string text(infoOf(instruction.op).name);
    if (instruction.type != Type::Void)
      text = fmt::format("{} = {}.{}", valueName(id), text, nameIn(spelling::kTypes, instruction.type));
    if (instruction.op != Op::While) text += operandsOf(instruction);
    return text + attributesOf(id);
  }

 private:
  void findNames() {
    const auto useNamesOf = [&](ValueId id) {
      const Instruction& instruction = unit_[id];
      if (touchesSlot(instruction.op)) slots_.use(instruction.slot());
      for (const RegionId region : instruction.reads) regions_.use(region);
      for (const RegionId region : instruction.writes) regions_.use(region);
      for (ScopeId scope = instruction.scope; scope != 0; scope = unit_.scopes[scope].parent)
        scopes_.use(scope);
    };
    forEach(unit_, useNamesOf);
    for (const auto& [loop, plan] : plan_.loops) forEach(unit_, plan.setup, useNamesOf);
    for (const SlotId slot : unit_.pfields) slots_.use(slot);
    for (const SlotId slot : unit_.controls) slots_.use(slot);
    for (const auto& [slot, name] : slots_.all()) {
      if (unit_.slots.at(slot).owner) regions_.use(*unit_.slots[slot].owner);
    }
    scopes_.use(0);
    slots_.assign('$', unit_.slots);
    regions_.assign('@', unit_.regions);
    scopes_.assign('^', unit_.scopes);
  }

  void printDeclarations() {
    for (const auto& [id, name] : scopes_.all()) {
      const Scope& scope = unit_.scopes[id];
      if (id == 0) continue;
      line(fmt::format("scope {} in {} {} {}", name, scopes_(scope.parent), textOf(scope.callSite),
                       textOf(scope.definition)));
    }
    for (const auto& [id, name] : regions_.all()) {
      const Region& region = unit_.regions[id];
      line(fmt::format("region {}{}{}", name, textOf(region, spelling::kRegionFlags),
                       region.table ? fmt::format(" table {}", *region.table) : ""));
    }
    for (const auto& [id, name] : slots_.all()) printSlot(unit_.slots[id], name);
    if (!unit_.pfields.empty()) line("pfields " + listOf(unit_.pfields, slots_));
    if (!unit_.controls.empty()) line("controls " + listOf(unit_.controls, slots_));
    for (const std::vector<float>& data : unit_.data)
      line("data " + listOf(data, [](float number) { return textOf(number); }));
    for (const std::vector<uint32_t>& port : unit_.ports)
      line(fmt::format("port [{}]", fmt::join(port, ", ")));
    if (unit_.outputLimit != 0)
      line(fmt::format("output-limit {} fault {}", textOf(unit_.outputLimit), unit_.outputFault));
  }

  void printSlot(const Slot& slot, const std::string& name) {
    std::string text =
        fmt::format("{} {} {}", slot.isState ? "state" : "local", nameIn(spelling::kTypes, slot.type), name);
    if (slot.length != 1) text += fmt::format("[{}]", slot.length);
    if (slot.owner) text += " owner " + regions_(*slot.owner);
    if (slot.likelyValue) text += fmt::format(" likely {}", *slot.likelyValue);
    if (slot.cell != 0) text += fmt::format(" cell {}", slot.cell);
    line(text);
  }

  void printSection(const std::string& title, Instructions block) {
    if (block.empty()) return;
    open(title);
    printBlock(block);
    close();
  }

  void printBlock(Instructions block) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      const std::string text = describe(id) + positionOf(instruction);
      if (!hasBlocks(instruction.op)) {
        line(text);
        continue;
      }
      open(text);
      printBlock(instruction.first);
      if (const auto plan = plan_.loops.find(id); plan != plan_.loops.end()) printLoopPlan(plan->second);
      if (instruction.op == Op::While) {
        reopen("while" + operandsOf(instruction));
      } else if (!instruction.second.empty()) {
        reopen("else");
      }
      printBlock(instruction.second);
      close();
    }
  }

  void printLoopPlan(const LoopPlan& plan) {
    reopen("vector");
    printBlock(plan.setup);
    line("iterations " + valueName(plan.iterations));
    for (const auto& [slot, step] : plan.inductions)
      line(fmt::format("induction {} step {}", slots_(slot), step));
    for (const SlotId slot : plan.reductions) line("reduction " + slots_(slot));
    for (const SlotId slot : plan.privates) line("private " + slots_(slot));
  }

  /// The one element of a single variable needs neither an index nor a reason.
  bool isSingleVariable(const Instruction& access) const {
    return touchesSlot(access.op) && unit_.slots[access.slot()].length == 1 && !access.operands.empty() &&
           unit_[access.index()].type == Type::Int && numberOf(unit_[access.index()]) == 0.0 &&
           access.bounds == Bounds::Checked;
  }

  std::string operandsOf(const Instruction& instruction) {
    std::string text;
    for (const ValueId operand : instruction.operands) {
      if (!text.empty() || !touchesSlot(instruction.op)) {
        text += (text.empty() ? " " : ", ") + valueName(operand);
        continue;
      }
      text = " " + slots_(instruction.slot());
      if (!isSingleVariable(instruction)) text += "[" + valueName(operand) + "]";
    }
    return text;
  }

  std::string attributesOf(ValueId id) {
    const Instruction& instruction = unit_[id];
    const std::string_view immediate = infoOf(instruction.op).immediate;
    std::string text;
    if (instruction.op == Op::Call) {
      text += fmt::format(" service {}", nameIn(spelling::kServices, instruction.immediate));
    } else if (!immediate.empty() && instruction.immediate != 0) {
      text += fmt::format(" {} {}", immediate, static_cast<int64_t>(instruction.immediate));
    }
    if (instruction.op == Op::Once) text += fmt::format(" rate {}", letterOf(instruction.rate));
    if (isAccess(instruction.op) && !isSingleVariable(instruction))
      text += fmt::format(" bounds {}", nameIn(spelling::kBounds, instruction.bounds));
    if (!instruction.reads.empty()) text += " reads " + listOf(instruction.reads, regions_);
    if (!instruction.writes.empty()) text += " writes " + listOf(instruction.writes, regions_);
    if (instruction.fault) text += fmt::format(" fault {}", *instruction.fault);
    if (instruction.predicate) text += " when " + valueName(*instruction.predicate);
    if (const std::optional<Recipe> recipe = plan_.recipeOf(id))
      text += fmt::format(" as {}", nameIn(spelling::kRecipes, *recipe));
    if (const auto first = plan_.firstIndexes.find(id); first != plan_.firstIndexes.end())
      text += " from " + valueName(first->second);
    return text;
  }

  /// The scope and the source range, each only where it differs from the instruction before.
  std::string positionOf(const Instruction& instruction) {
    std::string text;
    if (std::exchange(scope_, instruction.scope) != instruction.scope) text += " " + scopes_(scope_);
    if (std::exchange(range_, instruction.range) != instruction.range) text += " " + textOf(range_);
    return text.empty() ? text : " " + text;
  }

  std::string valueName(ValueId id) {
    const Instruction& value = unit_[id];
    if (value.op == Op::Constant) return textOfConstant(value);
    if (value.op == Op::Engine) return "engine";
    if (value.op == Op::Data) return fmt::format("data:{}", value.immediate);
    return fmt::format("%{}", numbers_.try_emplace(id, numbers_.size()).first->second);
  }

  std::string valueList(const Block& values) {
    return listOf(values, [&](ValueId id) { return valueName(id); });
  }

  void line(const std::string& text) { text_.append(2 * depth_, ' ').append(text).append("\n"); }
  void open(const std::string& text) {
    line(text + " {");
    ++depth_;
  }
  void reopen(const std::string& text) {
    --depth_;
    open("} " + text);
  }
  void close() {
    --depth_;
    line("}");
  }

  const Unit& unit_;
  const VectorPlan& plan_;
  Names slots_, regions_, scopes_;
  std::unordered_map<ValueId, size_t> numbers_;
  ScopeId scope_ = 0;
  SourceRange range_;
  std::string text_;
  size_t depth_ = 0;
};

}  // namespace

std::string print(const Unit& unit) { return UnitPrinter(unit).text(); }

std::string printInstruction(const Unit& unit, ValueId id) { return UnitPrinter(unit).describe(id); }

std::string print(const Orchestra& orchestra) {
  const ModuleDescriptor& module = orchestra.descriptor;
  std::string text = "orchestra" + textOf(module, spelling::kModuleNumbers) + "\n";
  for (size_t number = 0; number < module.faults.size(); ++number) {
    const auto& [place, message] = module.faults[number];
    text += fmt::format("fault {} {} {} {} {}\n", number, inQuotes(place.file), place.line, place.column,
                        inQuotes(message));
  }
  for (const Unit& unit : orchestra.units) {
    if (!unit.name.empty()) text += "\n" + print(unit);
  }
  return text;
}

}  // namespace saol::ir
