#include "compiler/codegen/staged_frames.h"

#include <llvm/Analysis/VectorUtils.h>

#include <set>

#include "compiler/analysis/effects.h"
#include "compiler/codegen/emitter.h"
#include "compiler/codegen/loop_budgets.h"

namespace saol::codegen {
namespace {

class StageWriter {
 public:
  explicit StageWriter(FunctionContext& context)
      : context_(context),
        builder_(context.builder),
        unit_(context.unit),
        lanes_(unit_.plan.frameLanes),
        stages_(ir::stagesOf(unit_)),
        uniformity_(ir::Uniformity::acrossFrames(unit_)) {
    for (const ir::StageView& stage : stages_) {
      for (const ir::ValueId id : inputsOf(stage)) crossesStages_.insert(id);
      if (stage.kind != ir::Stage::Kind::Vector)
        ir::forEach(unit_, stage.body, [&](ir::ValueId id) { mayRunSerially_.insert(id); });
    }
  }

  void write(llvm::Value* frames) {
    if (unit_.plan.runLimits.empty()) {
      writeRunStart();
      return writeRun(builder_.getInt32(0), frames);
    }
    llvm::BasicBlock* before = builder_.GetInsertBlock();
    llvm::BasicBlock* loop = context_.addBlock("run");
    builder_.CreateBr(loop);
    builder_.SetInsertPoint(loop);
    llvm::PHINode* first = builder_.CreatePHI(frames->getType(), 2, "first");
    writeRunStart();
    llvm::Value* length = builder_.CreateSub(frames, first);
    for (const ir::ValueId limit : unit_.plan.runLimits)
      length = builder_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, length, context_.valueOf(limit).value);
    writeRun(first, length);
    llvm::Value* next = builder_.CreateAdd(first, length);
    first->addIncoming(builder_.getInt32(0), before);
    first->addIncoming(next, builder_.GetInsertBlock());
    llvm::BasicBlock* after = context_.addBlock("run.end");
    context_.branch(builder_.CreateICmpULT(next, frames), loop, after, FunctionContext::Odds::Rare);
    builder_.SetInsertPoint(after);
  }

 private:
  void writeRunStart() {
    const LoopBudgets budgets(context_, unit_.plan.runStart);
    Emitter(context_).emit(unit_.plan.runStart);
  }

  void writeRun(llvm::Value* first, llvm::Value* frames) {
    const auto* fixedFrames = llvm::dyn_cast<llvm::ConstantInt>(frames);
    const bool isWhole = fixedFrames && fixedFrames->getZExtValue() % lanes_ == 0;
    context_.repeat(frames, lanes_, "frames", [&](llvm::Value* frame) {
      context_.frame = builder_.CreateAdd(builder_.CreateZExt(first, frame->getType()), frame);
      count_ = builder_.getInt32(lanes_);
      if (!isWhole) {
        llvm::Value* left = builder_.CreateSub(frames, builder_.CreateTrunc(frame, builder_.getInt32Ty()));
        count_ = builder_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, left, count_);
      }
      mask_ = context_.firstLanes(count_, lanes_);
      const LoopBudgets budgets(context_, unit_.audio, lanes_, [&](ir::ValueId id) {
        return mayRunSerially_.contains(id) || !uniformity_.runsAlike(id);
      });
      for (const ir::StageView& stage : stages_) {
        switch (stage.kind) {
          case ir::Stage::Kind::Vector: writeVector(stage, nullptr); break;
          case ir::Stage::Kind::Speculative: writeSpeculative(stage); break;
          case ir::Stage::Kind::Serial: writeSerial(stage); break;
        }
      }
    });
  }

  /// The values that a stage takes from before it.
  std::set<ir::ValueId> inputsOf(const ir::StageView& stage) const {
    std::set<ir::ValueId> inputs;
    ir::forEach(unit_, stage.body,
                [&](ir::ValueId id) { inputs.insert(unit_[id].operands.begin(), unit_[id].operands.end()); });
    ir::forEach(unit_, stage.body, [&](ir::ValueId id) { inputs.erase(id); });
    return inputs;
  }

  /// The values that it hands on.
  ir::Block resultsOf(const ir::StageView& stage) const {
    ir::Block results;
    llvm::copy_if(stage.body, std::back_inserter(results),
                  [&](ir::ValueId id) { return crossesStages_.contains(id); });
    return results;
  }

  std::optional<ir::ValueId> lastEventIn(ir::Instructions block) const {
    for (const ir::ValueId id : llvm::reverse(block)) {
      if (ir::isEvent(unit_, unit_[id])) return id;
      for (const ir::Block* nested : {&unit_[id].second, &unit_[id].first}) {
        if (const std::optional<ir::ValueId> event = lastEventIn(*nested)) return event;
      }
    }
    return std::nullopt;
  }

  void writeVector(const ir::StageView& stage, llvm::BasicBlock* fallback) {
    Emitter emitter(context_, Axis::Frames, lanes_, mask_, &uniformity_);
    emitter.runFrames(count_);
    if (fallback) emitter.speculateUpTo(lastEventIn(stage.body).value(), fallback);
    emitter.emit(stage.body);
  }

  /// Stack space for one value of each frame. Truth values take a word each, so that they have addresses.
  llvm::AllocaInst* rowFor(ir::ValueId id) {
    const ir::Type type = unit_[id].type == ir::Type::Bool ? ir::Type::Int : unit_[id].type;
    return context_.allocate(FunctionContext::widen(context_.typeOf(type), lanes_), "row");
  }

  void put(llvm::Value* value, llvm::Value* place) {
    llvm::Type* type = value->getType();
    builder_.CreateStore(
        type->isIntOrIntVectorTy(1) ? builder_.CreateSExt(value, type->getWithNewBitWidth(32)) : value,
        place);
  }

  Emitted take(ir::ValueId id, llvm::Type* type, llvm::Value* place) {
    llvm::Value* value = builder_.CreateLoad(type, place);
    return {unit_[id].type == ir::Type::Bool ? builder_.CreateIsNotNull(value) : value};
  }

  llvm::Value* paired(const std::array<llvm::Value*, 2>& words) {
    return builder_.CreateBitCast(
        builder_.CreateShuffleVector(words[0], words[1], llvm::createInterleaveMask(lanes_, 2)),
        FunctionContext::widen(builder_.getInt64Ty(), lanes_));
  }

  void writeSerial(const ir::StageView& stage) {
    std::map<ir::ValueId, std::pair<Emitted, llvm::AllocaInst*>> inputs;
    for (const ir::ValueId id : inputsOf(stage)) {
      Emitted input = context_.valueOf(id);
      if (input.words[0]) input = paired(input.words);
      if (!Emitter::isVector(input.value)) continue;
      inputs[id] = {input, rowFor(id)};
      put(input.value, inputs[id].second);
    }
    std::map<ir::ValueId, llvm::AllocaInst*> results;
    for (const ir::ValueId id : resultsOf(stage)) {
      if (uniformity_.varies(id)) results[id] = rowFor(id);
    }

    llvm::Value* firstFrame = context_.frame;
    context_.repeat(count_, 1, "frame", [&](llvm::Value* lane) {
      const auto elementType = [](llvm::AllocaInst* row) { return row->getAllocatedType()->getScalarType(); };
      const auto element = [&](llvm::AllocaInst* row) {
        return builder_.CreateGEP(elementType(row), row, lane);
      };
      context_.frame = builder_.CreateAdd(firstFrame, lane);
      for (const auto& [id, input] : inputs)
        context_.values[id] = take(id, elementType(input.second), element(input.second));
      const LoopBudgets budgets(context_, stage.body, lane);
      Emitter(context_).emit(stage.body);
      for (const auto& [id, row] : results) put(context_.values.at(id).value, element(row));
    });

    context_.frame = firstFrame;
    for (const auto& [id, input] : inputs) context_.values[id] = input.first;
    for (const auto& [id, row] : results) context_.values[id] = take(id, row->getAllocatedType(), row);
  }

  /// Before its last event a speculative stage changes nothing but single counters.
  void writeSpeculative(const ir::StageView& stage) {
    Emitter scalar(context_);
    std::map<ir::SlotId, llvm::Value*> counters;
    ir::forEach(unit_, stage.body, [&](ir::ValueId id) {
      const auto slot = unit_[id].slot();
      if (ir::counts(unit_[id].op) && unit_.slots[slot].length == 1)
        counters[slot] = scalar.loadVariable(slot);
    });

    llvm::BasicBlock* fallback = context_.addBlock("event");
    llvm::BasicBlock* after = context_.addBlock("event.end");
    std::map<ir::ValueId, llvm::PHINode*> results;
    const auto finish = [&] {
      for (const ir::ValueId id : resultsOf(stage)) {
        const Emitted result = context_.values.at(id);
        llvm::Value* value = result.words[0] ? paired(result.words) : result.value;
        if (uniformity_.varies(id) && !Emitter::isVector(value))
          value = builder_.CreateVectorSplat(lanes_, value);
        if (!results.contains(id)) results[id] = llvm::PHINode::Create(value->getType(), 2, "", after);
        results[id]->addIncoming(value, builder_.GetInsertBlock());
      }
      builder_.CreateBr(after);
    };
    writeVector(stage, fallback);
    finish();

    builder_.SetInsertPoint(fallback);
    for (const auto& [slot, value] : counters) scalar.storeVariable(slot, value);
    writeSerial(stage);
    finish();

    after->moveAfter(builder_.GetInsertBlock());
    builder_.SetInsertPoint(after);
    for (const auto& [id, result] : results) context_.values[id] = {result};
  }

  FunctionContext& context_;
  llvm::IRBuilder<>& builder_;
  const ir::Unit& unit_;
  uint32_t lanes_;
  std::vector<ir::StageView> stages_;
  ir::Uniformity uniformity_;
  std::set<ir::ValueId> crossesStages_, mayRunSerially_;
  /// How many frames the present vector has, and their lanes.
  llvm::Value* count_ = nullptr;
  llvm::Value* mask_ = nullptr;
};

}  // namespace

void emitStagedFrames(FunctionContext& context, llvm::Value* frames) { StageWriter(context).write(frames); }

}  // namespace saol::codegen
