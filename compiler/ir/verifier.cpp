#include "compiler/ir/verifier.h"

#include <fmt/core.h>

#include <bit>

#include "compiler/ir/printer.h"
#include "compiler/ir/walk.h"

namespace saol::ir {
namespace {

enum class Section { Init, Control, Prologue, RunStart, Frame };

class Verifier {
 public:
  explicit Verifier(const Unit& unit)
      : unit_(unit),
        plan_(unit.plan),
        isPlaced_(unit.instructions.size()),
        isVisible_(unit.instructions.size()) {}

  void run() {
    verifyLanes();
    hide(verifySection(Section::Init, unit_.init));
    hide(verifySection(Section::Control, unit_.control));
    verifySection(Section::Prologue, unit_.prologue);
    inPrologue_ = isVisible_;
    verifySection(Section::RunStart, plan_.runStart);
    for (const ValueId limit : plan_.runLimits)
      require(isVisible(limit) && unit_[limit].type == Type::Int, "a run's limit is no Int of its start");
    hide(plan_.runStart);
    verifySection(Section::Frame, unit_.audio);
    for (const RingTile& tile : plan_.tiles) verifyTile(tile);
    for (const auto& [id, loop] : plan_.loops)
      require(isPlaced_[id] && unit_[id].op == Op::While, "a loop plan has no loop");
    for (const auto& [id, recipe] : plan_.recipes) require(isPlaced_[id], "a recipe has no instruction");
  }

 private:
  void require(bool holds, std::string_view rule) const {
    if (!holds) throw InvalidIr(unit_, current_, rule);
  }

  bool isVisible(ValueId id) const { return isConstant(unit_[id].op) || isVisible_[id]; }
  bool isInvariant(ValueId id) const { return isConstant(unit_[id].op) || inPrologue_[id]; }

  void hide(Instructions block) {
    for (const ValueId id : block) isVisible_[id] = false;
  }

  Instructions verifySection(Section section, const Block& block) {
    section_ = section;
    verifyBlock(block, true);
    current_.reset();
    return block;
  }

  void verifyBlock(const Block& block, bool isOutermost = false) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      current_ = id;
      require(!isPlaced_[id] && !isConstant(instruction.op), "it stands twice, or is a constant in a block");
      isPlaced_[id] = true;
      verifyTypes(instruction);
      verifyReferences(instruction);
      verifyEffects(instruction);
      verifyRate(instruction);
      verifyRecipe(id);
      if (instruction.predicate) verifyPredicate(*instruction.predicate, isOutermost);
      if (instruction.op == Op::While) {
        verifyLoop(id);
      } else {
        verifyOperandsAreVisible(instruction);
        require(instruction.first.empty() || hasBlocks(instruction.op), "its operation has no block");
        require(instruction.second.empty() || instruction.op == Op::If, "its operation has no second block");
        for (const Block* nested : {&instruction.first, &instruction.second}) {
          verifyBlock(*nested);
          hide(*nested);
        }
      }
      isVisible_[id] = true;
    }
  }

  void verifyOperandsAreVisible(const Instruction& instruction) const {
    for (const ValueId operand : instruction.operands)
      require(isVisible(operand), "an operand is not visible here");
  }

  void verifyLoop(ValueId id) {
    const Instruction& loop = unit_[id];
    verifyBlock(loop.first);
    current_ = id;
    verifyOperandsAreVisible(loop);
    if (const auto plan = plan_.loops.find(id); plan != plan_.loops.end()) verifyLoopPlan(id, plan->second);
    verifyBlock(loop.second);
    hide(loop.first);
    hide(loop.second);
  }

  void verifyTypes(const Instruction& instruction) const {
    const OpInfo& info = infoOf(instruction.op);
    std::optional<Type> generic;
    if (touchesSlot(instruction.op)) {
      generic = unit_.slots.at(instruction.slot()).type;
      require((info.types & setOf(*generic)) != 0, "its slot has the wrong type");
    }
    const auto matches = [&](char letter, Type type) {
      if (letter == '?') return true;
      if (letter != 'T' && letter != 'S') return "VBILFDP"[static_cast<size_t>(type)] == letter;
      if (!generic) generic = type;
      return type == *generic && (info.types & setOf(type)) != 0;
    };
    require(matches(info.signature[0], instruction.type), "its result has the wrong type");
    const std::string_view letters = info.signature.substr(2);
    require(letters == "*" || letters.size() == instruction.operands.size(),
            "it has the wrong number of operands");
    for (size_t position = 0; position < instruction.operands.size(); ++position) {
      const Type type = unit_[instruction.operands[position]].type;
      require(type != Type::Void && (letters == "*" || matches(letters[position], type)),
              "an operand has the wrong type");
    }
    if (instruction.op == Op::Bitcast) {
      require(bytesOf(instruction.type) == bytesOf(unit_[instruction.operands[0]].type),
              "its operand has another size");
    }
  }

  void verifyReferences(const Instruction& instruction) const {
    const Op op = instruction.op;
    require(op != Op::Output || instruction.immediate < unit_.ports.size(), "its port does not exist");
    require(!instruction.spendsBudget() || instruction.immediate < unit_.loopBudgets,
            "its loop budget does not exist");
    const bool needsFault = op == Op::Fault || op == Op::Spend;
    require(instruction.fault || !needsFault, "it names no fault");
    require(!instruction.fault || needsFault || op == Op::Call || op == Op::While,
            "its operation cannot fail");
    const auto fields = instruction.type == Type::Pointer ? static_cast<uint64_t>(NotePointer::Count)
                                                          : static_cast<uint64_t>(NoteField::Count);
    require(op != Op::Field || instruction.immediate < fields, "its field does not exist");
  }

  void verifyEffects(const Instruction& instruction) const {
    const Op op = instruction.op;
    if (op != Op::Call) {
      require(instruction.reads.empty() != readsMemory(op),
              "exactly the operations that read name what they read");
      require(instruction.writes.empty() != writesMemory(op),
              "exactly the operations that write name what they write");
    }
    for (const RegionId region : instruction.writes)
      require(!unit_.regions.at(region).isConstant, "it writes a constant region");
    require(!writesSlot(op) || op == Op::Store || unit_.slots[instruction.slot()].isState,
            "it carries a value to the next pass in a temporary");
    require(section_ != Section::Prologue || onlyComputes(op) || op == Op::Fault || op == Op::Spend,
            "the prologue stands for every frame, and so may change nothing");
  }

  void verifyRate(const Instruction& instruction) const {
    const Op op = instruction.op;
    require((op != Op::Input && op != Op::Output) || section_ == Section::Frame,
            "it needs a frame of the a-pass");
    require(op != Op::Once || instruction.rate != Rate::Audio, "its epoch must be slower than a frame");
    require(op != Op::Exchange || (section_ == Section::Frame && !plan_.stages.empty()), "it needs a stage");
  }

  void verifyPredicate(ValueId predicate, bool isOutermost) const {
    require(isOutermost && section_ >= Section::RunStart,
            "only an outermost instruction of a frame has a predicate");
    require(unit_[predicate].type == Type::Bool && isInvariant(predicate),
            "its predicate is no Bool of the prologue");
  }

  void verifyLanes() const {
    require(std::has_single_bit(plan_.maxLanes) && plan_.maxLanes <= kMaxLanes &&
                std::has_single_bit(plan_.noteLanes * plan_.frameLanes) &&
                plan_.noteLanes * plan_.frameLanes <= plan_.maxLanes,
            "its lanes do not fit a vector");
    require(plan_.noteLanes == 1 || plan_.frameLanes == 1, "it has both notes and frames in lanes");
    size_t staged = 0;
    for (const Stage& stage : plan_.stages) staged += stage.size;
    require(plan_.stages.empty() || staged == unit_.audio.size(), "its stages do not cover the a-pass");
    require(plan_.stages.empty() || plan_.frameLanes > 1, "it has stages but no frames in lanes");
  }

  void verifyRecipe(ValueId id) const {
    const std::optional<Recipe> recipe = plan_.recipeOf(id);
    const Op op = unit_[id].op;
    require(!recipe || (recipe == Recipe::Passes        ? op == Op::InRange || op == Op::Index
                        : recipe == Recipe::Accumulates ? op == Op::Add || op == Op::Subtract
                                                        : isAccess(op)),
            "its recipe is for another operation");
    if (const auto first = plan_.firstIndexes.find(id); first != plan_.firstIndexes.end()) {
      const Instruction& index = unit_[first->second];
      require((recipe == Recipe::Consecutive || recipe == Recipe::Reversed) && index.type == Type::Int &&
                  (isConstant(index.op) || isPlaced_[first->second]),
              "only a row has a first index, which is an Int of the setup");
    }
  }

  void verifyLoopPlan(ValueId id, const LoopPlan& plan) {
    verifyBlock(plan.setup);
    current_ = id;
    require(!contains(unit_, plan.setup, [](const Instruction& inner) { return !onlyComputes(inner.op); }),
            "the setup of its plan has an effect");
    require(isVisible(plan.iterations) && unit_[plan.iterations].type == Type::Int,
            "its plan's number of iterations is no Int of the setup");
    hide(plan.setup);

    const auto hasRole = [&](SlotId slot) {
      return std::ranges::count(plan.inductions, slot, &InductionStep::slot) +
                 std::ranges::count(plan.reductions, slot) + std::ranges::count(plan.privates, slot) ==
             1;
    };
    forEachIn(unit_, id, [&](ValueId inner) {
      const Instruction& access = unit_[inner];
      require(!writesSlot(access.op) || unit_.slots[access.slot()].length > 1 || hasRole(access.slot()),
              "its plan must say how each variable that it changes is vectorised");
    });
  }

  void verifyTile(const RingTile& tile) const {
    require(plan_.noteLanes > 1 && isPlaced_[tile.step] && unit_[tile.step].op == Op::RingStep,
            "a tile needs a ring, and notes in lanes");
    require(
        isInvariant(tile.buffer) && isInvariant(tile.condition) && isInvariant(unit_[tile.step].operands[1]),
        "a tile's buffer, length and condition must come from the prologue");
  }

  const Unit& unit_;
  const VectorPlan& plan_;
  std::vector<bool> isPlaced_, isVisible_, inPrologue_;
  Section section_ = Section::Init;
  std::optional<ValueId> current_;
};

}  // namespace

InvalidIr::InvalidIr(const Unit& unit, std::optional<ValueId> id, std::string_view rule)
    : std::logic_error(fmt::format("invalid IR in '{}': {}{}", unit.name, rule,
                                   id ? ": " + printInstruction(unit, *id) : "")) {}

void verifyStructure(const Unit& unit) { Verifier(unit).run(); }

}  // namespace saol::ir
