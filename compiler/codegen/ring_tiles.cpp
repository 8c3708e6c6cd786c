#include "compiler/codegen/ring_tiles.h"

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/Module.h>

namespace saol::codegen {
namespace {

/// `void transpose(float tile[lanes][lanes])`, one for the module.
llvm::Function* transposer(llvm::Module& module, uint32_t lanes) {
  const std::string name = "transpose." + std::to_string(lanes);
  if (llvm::Function* known = module.getFunction(name)) return known;
  llvm::IRBuilder<> builder(module.getContext());
  llvm::Function* function =
      llvm::Function::Create(llvm::FunctionType::get(builder.getVoidTy(), {builder.getPtrTy()}, false),
                             llvm::GlobalValue::InternalLinkage, name, module);
  function->setDoesNotThrow();
  function->setOnlyAccessesArgMemory();
  function->addParamAttr(0, llvm::Attribute::NoCapture);
  builder.SetInsertPoint(llvm::BasicBlock::Create(module.getContext(), "entry", function));

  llvm::Type* row = FunctionContext::widen(builder.getFloatTy(), lanes);
  const auto place = [&](uint32_t index) {
    return builder.CreateConstGEP1_32(row, function->getArg(0), index);
  };
  std::vector<llvm::Value*> rows(lanes);
  for (uint32_t index = 0; index < lanes; ++index) rows[index] = builder.CreateLoad(row, place(index));
  for (uint32_t done = 1; done < lanes; done *= 2) {
    std::vector<llvm::Value*> unzipped;
    for (uint32_t odd = 0; odd < 2; ++odd) {
      for (uint32_t index = 0; index < lanes; index += 2)
        unzipped.push_back(
            builder.CreateShuffleVector(rows[index], rows[index + 1], llvm::createStrideMask(odd, 2, lanes)));
    }
    rows = std::move(unzipped);
  }
  for (uint32_t index = 0; index < lanes; ++index) builder.CreateStore(rows[index], place(index));
  builder.CreateRetVoid();
  return function;
}

class Tile {
 public:
  Tile(FunctionContext& context, Emitter& emitter, const ir::RingTile& ring, llvm::Value* notes)
      : context_(context),
        builder_(context.builder),
        ring_(ring),
        step_(context.unit[ring.step]),
        lanes_(context.layout.lanes),
        row_(FunctionContext::widen(builder_.getFloatTy(), lanes_)),
        tile_(context.allocate(llvm::ArrayType::get(row_, lanes_), "tile")),
        length_(emitter.spread(context.valueOf(step_.operands[1]).value)) {
    llvm::Value* mask = builder_.CreateAnd(notes, emitter.spread(context.valueOf(ring.condition).value));
    // A ring shorter than the tile would read points not yet written back.
    isLong_ = builder_.CreateAnd(
        mask, builder_.CreateICmpSGE(length_, llvm::ConstantInt::get(length_->getType(), lanes_)));
    isShort_ = builder_.CreateXor(mask, isLong_);
  }

  /// Brings in the points of the next `count` frames: those up to the ring's end, and those from its start.
  void load(Emitter& emitter, llvm::Value* count) {
    llvm::Value* buffer = context_.valueOf(ring_.buffer).value;
    if (context_.checkedSources) emitter.checkRing(step_, buffer, isLong_);
    llvm::Value* zero = llvm::Constant::getNullValue(length_->getType());
    llvm::Value* one = llvm::ConstantInt::get(length_->getType(), 1);
    const auto lowBits = [&](llvm::Value* bits) {
      return builder_.CreateSelect(isLong_, builder_.CreateSub(builder_.CreateShl(one, bits), one), zero);
    };
    llvm::Value* next = builder_.CreateAdd(emitter.loadVariable(step_.slot()), one);
    llvm::Value* all = emitter.spread(count);
    llvm::Value* toEnd = lowBits(
        builder_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, all, builder_.CreateSub(length_, next)));
    const auto pieceAt = [&](llvm::Value* index, llvm::Value* bits) {
      return Piece{keep(builder_.CreateGEP(builder_.getFloatTy(), buffer, index)), keep(bits),
                   context_.bitsOf(builder_.CreateIsNotNull(bits))};
    };

    toEnd_ = pieceAt(next, toEnd);
    fromStart_ = pieceAt(builder_.CreateSub(next, length_), builder_.CreateXor(lowBits(all), toEnd));

    if (!ring_.isRead) return;
    forEachPiece([&](llvm::Value* row, llvm::Value* pointer, llvm::Value* mask, bool isFirst) {
      llvm::Value* others = llvm::Constant::getNullValue(row_);
      if (!isFirst) others = builder_.CreateLoad(row_, row);
      builder_.CreateStore(builder_.CreateMaskedLoad(row_, pointer, llvm::Align(sizeof(float)), mask, others),
                           row);
    });
    transpose();
  }

  void useRow(llvm::Value* frame) {
    context_.tileRows[ring_.step] = {builder_.CreateGEP(row_, tile_, frame), isShort_};
  }

  void store() {
    transpose();
    forEachPiece([&](llvm::Value* row, llvm::Value* pointer, llvm::Value* mask, bool) {
      builder_.CreateMaskedStore(builder_.CreateLoad(row_, row), pointer, llvm::Align(sizeof(float)), mask);
    });
  }

 private:
  /// For each lane, where the first frame's point would be, and a bit for each frame whose point is there.
  struct Piece {
    llvm::AllocaInst *pointers, *frames;
    /// Those with any such frame. An access through another's pointer would be slow even with an empty mask.
    llvm::Value* lanes;
  };

  llvm::AllocaInst* keep(llvm::Value* vector) {
    llvm::AllocaInst* space = context_.allocate(llvm::ArrayType::get(vector->getType(), 1), "lanes");
    builder_.CreateStore(vector, space);
    return space;
  }

  void forEachPiece(
      llvm::function_ref<void(llvm::Value* row, llvm::Value* pointer, llvm::Value* mask, bool isFirst)>
          move) {
    const auto visit = [&](const Piece& piece, llvm::Value* lane) {
      const auto element = [&](llvm::Type* type, llvm::Value* space) {
        return builder_.CreateLoad(type, builder_.CreateGEP(type, space, lane));
      };
      llvm::Value* row = builder_.CreateGEP(row_, tile_, lane);
      llvm::Value* pointer = element(builder_.getPtrTy(), piece.pointers);
      move(row, pointer, context_.maskOf(element(builder_.getInt32Ty(), piece.frames), lanes_),
           &piece == &toEnd_);
    };
    for (const Piece* piece : {&toEnd_, &fromStart_}) {
      context_.when(builder_.CreateIsNotNull(piece->lanes), FunctionContext::Odds::Even, "pieces", [&] {
        context_.forEachBit(piece->lanes, "lane", [&](llvm::Value* lane) { visit(*piece, lane); });
      });
    }
  }

  void transpose() { builder_.CreateCall(transposer(*context_.function.getParent(), lanes_), {tile_}); }

  FunctionContext& context_;
  llvm::IRBuilder<>& builder_;
  const ir::RingTile& ring_;
  const ir::Instruction& step_;
  uint32_t lanes_;
  llvm::Type* row_;
  llvm::AllocaInst* tile_;
  llvm::Value* length_;
  llvm::Value* isLong_;
  llvm::Value* isShort_;
  Piece toEnd_{}, fromStart_{};
};

}  // namespace

void emitTiledFrames(FunctionContext& context, Emitter& emitter, llvm::Value* mask, llvm::Value* frames,
                     llvm::function_ref<void()> emitFrame) {
  llvm::IRBuilder<>& builder = context.builder;
  const uint32_t lanes = context.layout.lanes;
  std::vector<Tile> tiles;
  tiles.reserve(context.unit.plan.tiles.size());
  for (const ir::RingTile& ring : context.unit.plan.tiles) tiles.emplace_back(context, emitter, ring, mask);
  context.repeat(frames, lanes, "tile", [&](llvm::Value* first) {
    llvm::Value* left = builder.CreateSub(frames, builder.CreateTrunc(first, frames->getType()));
    llvm::Value* count = builder.CreateBinaryIntrinsic(llvm::Intrinsic::umin, left, builder.getInt32(lanes));
    for (Tile& tile : tiles) tile.load(emitter, count);
    context.repeat(count, 1, "frame", [&](llvm::Value* frame) {
      context.frame = builder.CreateAdd(first, frame);
      for (Tile& tile : tiles) tile.useRow(frame);
      emitFrame();
    });
    for (Tile& tile : tiles) tile.store();
  });
}

}  // namespace saol::codegen
