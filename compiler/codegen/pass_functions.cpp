// The functions of the i-, k- and a-pass: their loops over groups and frames, and what happens at their ends.

#include "compiler/codegen/pass_functions.h"

#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/CodeExtractor.h>

#include <set>

#include "compiler/analysis/loops.h"
#include "compiler/codegen/emitter.h"
#include "compiler/codegen/loop_budgets.h"
#include "compiler/codegen/mixing.h"
#include "compiler/codegen/optimiser.h"
#include "compiler/codegen/ring_tiles.h"
#include "compiler/codegen/staged_frames.h"

namespace saol::codegen {
namespace {

using Odds = FunctionContext::Odds;

/// More than this would only move from the group to the stack.
constexpr size_t kMaxPromoted = 64;
constexpr int kMinAcrossVariables = 8;

/// The single variables that frames usually change. Those that only cold blocks change are better read from
/// memory, as they then need no register.
void findBusyState(const ir::Unit& unit, const ir::Block& block, std::set<ir::SlotId>& busy) {
  for (const ir::ValueId id : block) {
    const ir::Instruction& instruction = unit[id];
    if (ir::writesSlot(instruction.op) && instruction.op != ir::Op::Once) {
      const ir::Slot& slot = unit.slots[instruction.slot()];
      if (slot.isState && slot.length == 1 && busy.size() < kMaxPromoted) busy.insert(instruction.slot());
    }
    if (!ir::isCold(instruction.op)) findBusyState(unit, instruction.first, busy);
    findBusyState(unit, instruction.second, busy);
  }
}

class PassWriter {
 public:
  PassWriter(llvm::Function& function, const ir::Unit& unit, Rate pass, LineTables* lines)
      : context_(function, unit, pass, lines),
        builder_(context_.builder),
        unit_(unit),
        lanes_(unit.plan.noteLanes),
        uniformity_(ir::Uniformity::acrossNotes(unit, pass)),
        hasLoops_(
            ir::contains(unit, ir::wholePass(unit, pass), std::mem_fn(&ir::Instruction::spendsBudget))) {
    context_.stoppedLanes = context_.allocate(builder_.getInt32Ty(), "stopped");
    context_.haltedLanes = context_.allocate(builder_.getInt32Ty(), "halted");
  }

  FunctionContext& context() { return context_; }

  void writeNotePass() {
    context_.group = context_.function.getArg(1);
    if (lanes_ > 1) context_.lane = context_.function.getArg(2);
    watchingForStops([&] {
      const LoopBudgets budgets(context_, unit_.pass(context_.pass));
      Emitter(context_).emit(unit_.pass(context_.pass));
    });
  }

  void writeGroupPass() {
    forEachGroup([&](Emitter& emitter, llvm::Value*) { emitWithBudgets(emitter, unit_.control); });
  }

  /// `fixedFrames` is the length of every call, where that is known.
  void writeAudioPass(std::optional<uint32_t> fixedFrames) {
    llvm::Function& function = context_.function;
    llvm::Value* first = function.getArg(4);
    llvm::Value* frames = function.getArg(5);
    if (fixedFrames) frames = builder_.getInt32(*fixedFrames);
    llvm::Value* buses = context_.engineMember(offsetof(Engine, buses), builder_.getPtrTy());
    context_.inputs = builder_.CreateGEP(builder_.getFloatTy(), buses, first, "inputs");
    const uint32_t width = std::max(lanes_, unit_.plan.frameLanes);
    if (width > 1)
      context_.unsoundLanes =
          context_.allocate(FunctionContext::widen(builder_.getInt1Ty(), width), "unsound");

    Mixer mixer(context_, frames);
    forEachGroup([&](Emitter& emitter, llvm::Value* mask) {
      if (hasLoops_) mixer.save();
      renderGroup(emitter, mask, frames);
      if (!hasLoops_) return;
      // How far the frames of a halted note got depends on the plan, so none of them is heard.
      llvm::Value* halted = builder_.CreateLoad(builder_.getInt32Ty(), context_.haltedLanes);
      context_.when(builder_.CreateIsNotNull(halted), Odds::Rare, "discard", [&] { mixer.restore(halted); });
    });
    mixer.addTo(builder_.CreateGEP(builder_.getFloatTy(), function.getArg(3), first, "mix"));
  }

 private:
  void emitWithBudgets(Emitter& emitter, const ir::Block& block) {
    const LoopBudgets budgets(context_, block, lanes_,
                              [&](ir::ValueId id) { return !uniformity_.runsAlike(id); });
    emitter.emit(block);
  }

  llvm::Value* stoppedCells() {
    return context_.cell(ir::Type::Int, static_cast<uint32_t>(NoteField::Stopped));
  }

  /// Runs the code for one group, and then tells the scheduler of the notes that it had to stop.
  void watchingForStops(llvm::function_ref<void()> body) {
    llvm::Type* word = builder_.getInt32Ty();
    llvm::Type* row = FunctionContext::widen(word, lanes_);
    const auto loadRow = [&] {
      return builder_.CreateAlignedLoad(row, stoppedCells(), llvm::Align(sizeof(int32_t)));
    };
    llvm::Value* before =
        hasLoops_ ? context_.bitsOf(builder_.CreateIsNotNull(loadRow())) : builder_.getInt32(0);
    builder_.CreateStore(before, context_.stoppedLanes);
    builder_.CreateStore(before, context_.haltedLanes);
    if (hasLoops_) context_.loopLimit = context_.engineMember(offsetof(Engine, loopLimit), word);
    body();
    llvm::Value* stopped = builder_.CreateLoad(word, context_.stoppedLanes);
    context_.when(builder_.CreateICmpNE(stopped, before), Odds::Rare, "stop", [&] {
      llvm::Value* flags =
          builder_.CreateOr(loadRow(), builder_.CreateZExt(context_.maskOf(stopped, lanes_), row));
      builder_.CreateAlignedStore(flags, stoppedCells(), llvm::Align(sizeof(int32_t)));
      builder_.CreateStore(builder_.getInt32(1), context_.at(context_.engine, offsetof(Engine, stopped)));
    });
  }

  void forEachGroup(llvm::function_ref<void(Emitter&, llvm::Value* mask)> body) {
    llvm::Value* count = context_.function.getArg(2);
    context_.when(builder_.CreateIsNotNull(count), Odds::Even, "groups", [&] {
      context_.repeat(count, 1, "group", [&](llvm::Value* index) {
        llvm::Value* reference = builder_.CreateGEP(
            llvm::ArrayType::get(builder_.getInt8Ty(), sizeof(GroupRef)), context_.function.getArg(1), index);
        context_.group = builder_.CreateLoad(builder_.getPtrTy(),
                                             context_.at(reference, offsetof(GroupRef, state)), "state");
        llvm::Value* bits =
            builder_.CreateLoad(builder_.getInt32Ty(), context_.at(reference, offsetof(GroupRef, mask)));
        context_.when(builder_.CreateIsNotNull(bits), Odds::Even, "notes", [&] {
          llvm::Value* mask = lanes_ > 1 ? context_.maskOf(bits, lanes_) : nullptr;
          Emitter emitter =
              mask ? Emitter(context_, Axis::Notes, lanes_, mask, &uniformity_) : Emitter(context_);
          watchingForStops([&] { body(emitter, mask); });
        });
      });
    });
  }

  void renderGroup(Emitter& emitter, llvm::Value* mask, llvm::Value* frames) {
    emitWithBudgets(emitter, unit_.prologue);
    std::set<ir::SlotId> busy;
    findBusyState(unit_, unit_.audio, busy);
    const auto isFloat = [&](ir::SlotId slot) { return unit_.slots[slot].type == ir::Type::Float; };
    if (lanes_ == 1 && unit_.plan.maxLanes > 1 && llvm::count_if(busy, isFloat) >= kMinAcrossVariables)
      context_.function.addFnAttr(kManyVariables);
    for (const ir::SlotId slot : busy) {
      llvm::Value* value = emitter.loadVariable(slot);
      builder_.CreateStore(
          value, context_.promoted[slot] = context_.allocate(value->getType(), unit_.slots[slot].name));
    }
    llvm::AllocaInst* unsound = context_.unsoundLanes;
    if (unsound) builder_.CreateStore(llvm::Constant::getNullValue(unsound->getAllocatedType()), unsound);

    const auto emitFrame = [&] { emitWithBudgets(emitter, unit_.audio); };
    if (!unit_.plan.stages.empty()) {
      emitStagedFrames(context_, frames);
    } else if (!unit_.plan.tiles.empty()) {
      emitTiledFrames(context_, emitter, mask, frames, emitFrame);
    } else {
      context_.repeat(frames, 1, "frame", [&](llvm::Value* frame) {
        context_.frame = frame;
        emitFrame();
      });
    }

    for (const auto& [slot, space] : std::exchange(context_.promoted, {})) {
      emitter.storeVariable(slot, builder_.CreateLoad(space->getAllocatedType(), space));
    }
    if (!unsound) return;
    llvm::Value* lanes = builder_.CreateLoad(unsound->getAllocatedType(), unsound);
    context_.when(context_.any(lanes), Odds::Rare, "unsound", [&] {
      context_.stop(mask ? context_.bitsOf(lanes) : builder_.getInt32(1), unit_.outputFault);
    });
  }

  FunctionContext context_;
  llvm::IRBuilder<>& builder_;
  const ir::Unit& unit_;
  uint32_t lanes_;
  ir::Uniformity uniformity_;
  bool hasLoops_;
};

/// Moves each opcode's code into a function named after it and the pass. Its parameters are the values that
/// it takes from its caller.
void separateOpcodes(const FunctionContext& context) {
  const llvm::CodeExtractorAnalysisCache cache(context.function);
  for (const OpcodeSpan& span : context.opcodeSpans) {
    llvm::SetVector<llvm::BasicBlock*> blocks;
    blocks.insert(span.first);
    for (size_t index = 0; index < blocks.size(); ++index) {
      for (llvm::BasicBlock* next : llvm::successors(blocks[index])) {
        if (next != span.end) blocks.insert(next);
      }
    }
    llvm::Function* opcode = llvm::CodeExtractor(blocks.getArrayRef()).extractCodeRegion(cache);
    if (!opcode) throw std::logic_error("the code of an opcode has more than one entry");
    opcode->setName(span.name + "." + letterOf(context.pass));
  }
}

/// An i-pass without long loops would take longer to optimise than all its notes take to run it.
bool hasLightStart(const ir::Unit& unit) {
  constexpr uint32_t kMaxTrips = 32;
  const ir::Loops loops(unit, {unit.init});
  bool isLight = !unit.isStartedByNotes;
  ir::forEach(unit, unit.init, [&](ir::ValueId id) {
    isLight =
        isLight && (unit[id].op != ir::Op::While || loops[id].tripCount().value_or(UINT32_MAX) <= kMaxTrips);
  });
  return isLight;
}

llvm::Function& declare(llvm::Module& module, const std::string& symbol,
                        std::initializer_list<const char*> parameters, std::string_view kinds) {
  llvm::LLVMContext& context = module.getContext();
  llvm::SmallVector<llvm::Type*> types;
  for (const char kind : kinds)
    types.push_back(kind == 'p' ? llvm::PointerType::get(context, 0)
                                : static_cast<llvm::Type*>(llvm::Type::getInt32Ty(context)));
  auto* type = llvm::FunctionType::get(llvm::Type::getVoidTy(context), types, false);
  llvm::Function* function = llvm::Function::Create(type, llvm::GlobalValue::ExternalLinkage, symbol, module);
  function->setDoesNotThrow();
  for (const auto& [argument, name] : llvm::zip(function->args(), parameters)) argument.setName(name);
  return *function;
}

}  // namespace

void emitPasses(llvm::Module& module, const ir::Orchestra& orchestra, size_t unit,
                const EmitOptions& options) {
  const InstrumentDescriptor& descriptor = orchestra.describe(unit);
  const uint32_t block = orchestra.units[unit].frames;
  const std::array symbols{descriptor.initSymbol, descriptor.controlSymbol, descriptor.audioSymbol};
  for (const Rate pass : ir::kPasses) {
    const std::string& symbol = symbols[static_cast<size_t>(pass)];
    if (symbol.empty()) continue;
    const bool takesOneNote = pass == Rate::Init || (pass == Rate::Control && descriptor.orderedControl);
    llvm::Function& function =
        takesOneNote ? declare(module, symbol, {"engine", "state", "lane"}, "ppi")
                     : declare(module, symbol, {"engine", "groups", "count", "mix", "first", "frames"},
                               pass == Rate::Audio ? "ppipii" : "ppi");
    PassWriter writer(function, orchestra.units[unit], pass, options.lines);
    writer.context().separatesOpcodes = options.separatesOpcodes;
    writer.context().hasWidePermutes = options.hasAvx512;
    writer.context().checkedSources = options.checkedSources;
    if (takesOneNote) {
      writer.writeNotePass();
    } else if (pass == Rate::Control) {
      writer.writeGroupPass();
    } else {
      writer.writeAudioPass(orchestra.descriptor.controlPeriod() % block == 0 ? std::optional(block)
                                                                              : std::nullopt);
    }
    writer.context().builder.CreateRetVoid();
    if (pass == Rate::Init && hasLightStart(orchestra.units[unit])) {
      function.addFnAttr(llvm::Attribute::OptimizeNone);
      function.addFnAttr(llvm::Attribute::NoInline);
    }
    separateOpcodes(writer.context());
  }
}

}  // namespace saol::codegen
