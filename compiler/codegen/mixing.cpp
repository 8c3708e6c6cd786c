#include "compiler/codegen/mixing.h"

#include <llvm/Analysis/VectorUtils.h>

#include <bit>

namespace saol::codegen {

Mixer::Mixer(FunctionContext& context, llvm::Value* frames)
    : context_(context),
      builder_(context.builder),
      frames_(frames),
      lanes_(context.layout.lanes),
      step_(std::min(kMaxLanes, std::bit_ceil(context.unit.frames))),
      floats_(llvm::alignTo(context.unit.frames, step_) * lanes_) {
  // A run that starts between vectors ends with one that reaches past the block.
  const uint64_t margin = context.unit.plan.runLimits.empty() ? 0 : context.unit.plan.frameLanes;
  for (size_t port = 0; port < context.unit.ports.size(); ++port) {
    llvm::AllocaInst* sums =
        context.allocate(llvm::ArrayType::get(builder_.getFloatTy(), floats_ + margin), "sums");
    sums->setAlignment(llvm::Align(kGroupAlignment));
    builder_.CreateMemSet(sums, builder_.getInt8(0), floats_ * sizeof(float), sums->getAlign());
    context.sums.push_back(sums);
  }
}

void Mixer::save() {
  for (llvm::Value* sums : context_.sums) {
    llvm::AllocaInst* copy = context_.allocate(llvm::ArrayType::get(builder_.getFloatTy(), floats_), "saved");
    copy->setAlignment(llvm::Align(kGroupAlignment));
    builder_.CreateMemCpy(copy, copy->getAlign(), sums, copy->getAlign(), floats_ * sizeof(float));
    saved_.push_back(copy);
  }
}

void Mixer::restore(llvm::Value* lanes) {
  llvm::Type* row = FunctionContext::widen(builder_.getFloatTy(), lanes_);
  llvm::Value* mask = context_.maskOf(lanes, lanes_);
  context_.repeat(frames_, 1, "restored", [&](llvm::Value* frame) {
    for (const auto& [sums, copy] : llvm::zip(context_.sums, saved_)) {
      llvm::Value* place = builder_.CreateGEP(row, sums, frame);
      llvm::Value* before = builder_.CreateLoad(row, builder_.CreateGEP(row, copy, frame));
      builder_.CreateStore(builder_.CreateSelect(mask, before, builder_.CreateLoad(row, place)), place);
    }
  });
}

/// Each round adds neighbouring lanes of two vectors into one, so the work is that of a transposition.
llvm::Value* Mixer::sumOfLanes(size_t port, llvm::Value* frame) {
  llvm::Type* vector = FunctionContext::widen(builder_.getFloatTy(), std::max(step_, lanes_));
  const uint32_t width = std::max(step_, lanes_);
  llvm::Value* first =
      builder_.CreateGEP(llvm::ArrayType::get(builder_.getFloatTy(), lanes_), context_.sums[port], frame);
  llvm::SmallVector<llvm::Value*, kMaxLanes> rows;
  for (uint32_t row = 0; row < step_ * lanes_ / width; ++row)
    rows.push_back(builder_.CreateLoad(vector, builder_.CreateConstGEP1_32(vector, first, row)));

  for (uint32_t lanes = lanes_; lanes > 1; lanes /= 2) {
    const bool isLast = rows.size() == 1;
    const uint32_t length =
        llvm::cast<llvm::FixedVectorType>(rows[0]->getType())->getNumElements() / (isLast ? 2 : 1);
    llvm::SmallVector<llvm::Value*, kMaxLanes> halved;
    for (size_t row = 0; row < rows.size(); row += 2) {
      const auto every = [&](uint32_t start) {
        return builder_.CreateShuffleVector(rows[row], rows[isLast ? row : row + 1],
                                            llvm::createStrideMask(start, 2, length));
      };
      llvm::Value* even = every(0);
      halved.push_back(builder_.CreateFAdd(even, every(1)));
    }
    rows = std::move(halved);
  }
  return rows[0];
}

void Mixer::addTo(llvm::Value* mix) {
  if (context_.sums.empty()) return;
  // In a profile, this work belongs to the last `output`.
  ir::forEach(context_.unit, context_.unit.audio, [&](ir::ValueId id) {
    if (context_.unit[id].op == ir::Op::Output) context_.locate(context_.unit[id]);
  });
  llvm::Type* vector = FunctionContext::widen(builder_.getFloatTy(), step_);
  context_.repeat(frames_, step_, "mixed", [&](llvm::Value* frame) {
    std::map<uint32_t, llvm::Value*> channels;
    for (size_t port = 0; port < context_.sums.size(); ++port) {
      llvm::Value* sum = sumOfLanes(port, frame);
      for (const uint32_t channel : context_.unit.ports[port]) {
        llvm::Value*& total = channels[channel];
        total = total ? builder_.CreateFAdd(total, sum) : sum;
      }
    }
    // Frames beyond the call's own have sums of zero, and lie within the channel.
    for (const auto& [channel, total] : channels) {
      llvm::Value* place = builder_.CreateGEP(
          builder_.getFloatTy(), context_.at(mix, channel * kBlockFrames * sizeof(float)), frame);
      const llvm::Align alignment(sizeof(float));
      builder_.CreateAlignedStore(
          builder_.CreateFAdd(builder_.CreateAlignedLoad(vector, place, alignment), total), place, alignment);
    }
  });
}

}  // namespace saol::codegen
