#include "compiler/ir/printer.h"

#include <fmt/core.h>

#include <unordered_map>

#include "compiler/ir/fold.h"
#include "compiler/vectorise/turns.h"

namespace saol::ir {
namespace {

constexpr std::array<std::string_view, 7> kTypeNames = {"void",  "bool",   "int",    "long",
                                                        "float", "double", "pointer"};

constexpr std::array<std::string_view, static_cast<size_t>(Op::Once) + 1> kOpNames = {
    "constant", "data",      "engine",    "add",           "subtract",      "multiply",
    "divide",   "negate",    "abs",       "sqrt",          "floor",         "truncate",
    "round",    "and",       "or",        "xor",           "shift_left",    "shift_right",
    "equal",    "not_equal", "less",      "less_or_equal", "below",         "select",
    "convert",  "bitcast",   "high_word", "low_word",      "wide_multiply", "offset",
    "load",     "store",     "advance",   "exchange",      "read",          "read_pair",
    "write",    "field",     "input",     "output",        "call",          "fault",
    "if",       "while",     "once"};
static_assert(kOpNames.back() == "once");

constexpr std::array<std::string_view, 3> kStageNames = {"vector", "speculative", "serial"};

class UnitPrinter {
 public:
  UnitPrinter(const Unit& unit, const ModuleDescriptor& module, std::string& out)
      : unit_(unit), module_(module), out_(out) {}

  void print(const InstrumentDescriptor& descriptor) {
    line(fmt::format("{} {} (note lanes {}, frame lanes {}) {{", descriptor.send ? "send" : "instr",
                     unit_.name, descriptor.layout.lanes, unit_.frameLanes));
    ++depth_;
    for (SlotId id = 0; id < unit_.slots.size(); ++id) {
      const Slot& slot = unit_.slots[id];
      if (slot.length == 0) continue;
      line(fmt::format("{} {} {}{}", slot.isState ? "state" : "local",
                       kTypeNames[static_cast<size_t>(slot.type)], slotName(id),
                       slot.length > 1 ? fmt::format("[{}]", slot.length) : ""));
    }
    const bool hasNoteLanes = descriptor.layout.lanes > 1;
    scalarPass_ = Rate::Init;
    section("i-pass", unit_.init);
    scalarPass_ = hasNoteLanes && !descriptor.orderedControl ? std::nullopt : std::optional(Rate::Control);
    section(descriptor.orderedControl ? "k-pass, ordered" : "k-pass", unit_.control);
    scalarPass_ = hasNoteLanes ? std::nullopt : std::optional(Rate::Audio);
    section("a-pass, once per block", unit_.audioPrologue);
    if (unit_.stages.empty()) section("a-pass", unit_.audio);
    section("a-pass, once per run of frames", unit_.runs.start);
    for (const Stage& stage : unit_.stages) {
      scalarPass_ = stage.kind == Stage::Kind::Serial ? std::optional(Rate::Audio) : std::nullopt;
      section(fmt::format("a-pass, {} stage", kStageNames[static_cast<size_t>(stage.kind)]), stage.body);
    }
    --depth_;
    line("}");
  }

 private:
  void line(const std::string& text) { out_ += std::string(2 * depth_, ' ') + text + '\n'; }

  void section(const std::string& title, const Block& block) {
    if (block.empty()) return;
    line(title + " {");
    print(block);
    line("}");
  }

  std::string slotName(uint64_t slot) const { return fmt::format("{}#{}", unit_.slots[slot].name, slot); }

  std::string valueName(ValueId id) {
    const Instruction& value = unit_[id];
    if (value.op == Op::Engine) return "engine";
    if (value.op == Op::Data)
      return fmt::format("data{}[{}]", value.immediate, unit_.data[value.immediate].size());
    if (value.op != Op::Constant)
      return fmt::format("%{}", numbers_.try_emplace(id, numbers_.size()).first->second);
    if (value.type == Type::Float) return fmt::format("{}", static_cast<float>(*numberOf(value)));
    return value.type == Type::Long ? fmt::format("{:#x}", value.immediate)
                                    : fmt::format("{}", *numberOf(value));
  }

  std::string describe(ValueId id) {
    const Instruction& instruction = unit_[id];
    const Op op = instruction.op;
    std::string text(kOpNames[static_cast<size_t>(op)]);
    if (instruction.type != Type::Void)
      text =
          fmt::format("{} = {}.{}", valueName(id), text, kTypeNames[static_cast<size_t>(instruction.type)]);
    std::vector<std::string> parts;
    if (touchesSlot(op)) {
      const bool isArray = unit_.slots[instruction.immediate].length > 1;
      parts.push_back(slotName(instruction.immediate) +
                      (isArray ? "[" + valueName(instruction.operands[0]) + "]" : ""));
    } else if (op >= Op::Field && op <= Op::Call) {
      parts.push_back(fmt::format("#{}", instruction.immediate));
    }
    for (size_t index = touchesSlot(op) ? 1 : 0; index < instruction.operands.size(); ++index)
      parts.push_back(valueName(instruction.operands[index]));
    for (size_t index = 0; index < parts.size(); ++index) text += (index == 0 ? " " : ", ") + parts[index];
    if (instruction.guard) text += " when " + valueName(*instruction.guard);
    if (op == Op::Fault) text += fmt::format(", \"{}\"", module_.faults[*instruction.fault].text);
    if (op == Op::Read || op == Op::ReadPair) text += " in " + unit_.regions[instruction.reads[0]].name;
    if (op == Op::Write) text += " in " + unit_.regions[instruction.writes[0]].name;
    return text;
  }

  void print(const Block& block) {
    ++depth_;
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      const std::string origin = instruction.scope == 0 ? "" : "  ; " + unit_.scopes[instruction.scope].name;
      if (!isControl(instruction.op)) {
        line(describe(id) + origin);
        continue;
      }
      const bool isLoop = instruction.op == Op::While;
      const bool turnsInLanes =
          isLoop && scalarPass_ && unit_.turnLanes > 1 && planTurns(unit_, id, *scalarPass_);
      line((turnsInLanes ? "loop, turns in lanes"
            : isLoop     ? "loop"
                         : describe(id)) +
           (instruction.rare ? " rarely {" : " {") + origin);
      print(instruction.first);
      if (!instruction.second.empty() || isLoop) line(isLoop ? "} " + describe(id) + " {" : "} else {");
      print(instruction.second);
      line("}");
    }
    --depth_;
  }

  const Unit& unit_;
  const ModuleDescriptor& module_;
  std::string& out_;
  size_t depth_ = 0;
  std::optional<Rate> scalarPass_;  ///< The pass that is being printed, unless it has lanes.
  std::unordered_map<ValueId, size_t> numbers_;
};

}  // namespace

std::string print(const Orchestra& orchestra) {
  const ModuleDescriptor& module = orchestra.descriptor;
  std::string out =
      fmt::format("orchestra srate {}, krate {}, block {}, channels {} in, {} out, {} on buses\n",
                  module.sampleRate, module.controlRate, module.blockFrames, module.inputChannels,
                  module.outputChannels, module.busChannels);
  for (size_t index = 0; index < orchestra.units.size(); ++index) {
    if (!orchestra.describe(index).compiled) continue;
    out += '\n';
    UnitPrinter(orchestra.units[index], module, out).print(orchestra.describe(index));
  }
  return out;
}

}  // namespace saol::ir
