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

  llvm::Type* row = PassContext::widen(builder.getFloatTy(), lanes);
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

class LineTile {
 public:
  LineTile(PassContext& context, const ir::DelayLine& line, llvm::Value* mask)
      : context_(context),
        builder_(context.builder),
        line_(line),
        lanes_(context.layout.lanes),
        row_(PassContext::widen(builder_.getFloatTy(), lanes_)),
        tile_(context.allocate(llvm::ArrayType::get(row_, lanes_), "tile")),
        length_(context.valueOf(line.length).value) {
    // A shorter line would come round to what the tile has yet to bring back.
    isLong_ = builder_.CreateAnd(
        mask, builder_.CreateICmpSGE(length_, llvm::ConstantInt::get(length_->getType(), lanes_)));
    isShort_ = builder_.CreateXor(mask, isLong_);
  }

  /// Brings in the points of the next `count` frames: those up to the line's end, and those from its start.
  void load(Emitter& emitter, llvm::Value* count) {
    llvm::Value* zero = llvm::Constant::getNullValue(length_->getType());
    llvm::Value* one = llvm::ConstantInt::get(length_->getType(), 1);
    const auto lowBits = [&](llvm::Value* bits) {
      return builder_.CreateSelect(isLong_, builder_.CreateSub(builder_.CreateShl(one, bits), one), zero);
    };
    llvm::Value* next = builder_.CreateAdd(emitter.loadSlot(line_.position, builder_.getInt32(0)), one);
    llvm::Value* all = emitter.spread(count);
    llvm::Value* toEnd = lowBits(
        builder_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, all, builder_.CreateSub(length_, next)));
    const auto pieceAt = [&](llvm::Value* index, llvm::Value* bits) {
      return Piece{
          keep(builder_.CreateGEP(builder_.getFloatTy(), context_.valueOf(line_.points).value, index)),
          keep(bits), context_.bitsOf(builder_.CreateIsNotNull(bits))};
    };

    toEnd_ = pieceAt(next, toEnd);
    fromStart_ = pieceAt(builder_.CreateSub(next, length_), builder_.CreateXor(lowBits(all), toEnd));

    if (!line_.read) return;
    forEachPiece([&](llvm::Value* row, llvm::Value* pointer, llvm::Value* mask, bool isFirst) {
      llvm::Value* others = llvm::Constant::getNullValue(row_);
      if (!isFirst) others = builder_.CreateLoad(row_, row);
      builder_.CreateStore(builder_.CreateMaskedLoad(row_, pointer, llvm::Align(sizeof(float)), mask, others),
                           row);
    });
    transpose();
  }

  void useRow(llvm::Value* frame) {
    const PassContext::TileRow row{builder_.CreateGEP(row_, tile_, frame), isShort_};
    context_.tileRows[line_.read.value_or(line_.write)] = context_.tileRows[line_.write] = row;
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
      context_.when(builder_.CreateIsNotNull(piece->lanes), PassContext::Odds::Even, "pieces", [&] {
        context_.forEachBit(piece->lanes, "lane", [&](llvm::Value* lane) { visit(*piece, lane); });
      });
    }
  }

  void transpose() { builder_.CreateCall(transposer(*context_.function.getParent(), lanes_), {tile_}); }

  PassContext& context_;
  llvm::IRBuilder<>& builder_;
  const ir::DelayLine& line_;
  uint32_t lanes_;
  llvm::Type* row_;
  llvm::AllocaInst* tile_;
  llvm::Value* length_;
  llvm::Value* isLong_;
  llvm::Value* isShort_;
  Piece toEnd_{}, fromStart_{};
};

}  // namespace

void emitTiledFrames(PassContext& context, Emitter& emitter, llvm::Value* mask, llvm::Value* frames,
                     std::span<const ir::DelayLine> lines, llvm::function_ref<void()> emitFrame) {
  llvm::IRBuilder<>& builder = context.builder;
  const uint32_t lanes = context.layout.lanes;
  std::vector<LineTile> tiles;
  for (const ir::DelayLine& line : lines) tiles.emplace_back(context, line, mask);
  context.repeat(frames, lanes, "tile", [&](llvm::Value* first) {
    llvm::Value* left = builder.CreateSub(frames, builder.CreateTrunc(first, frames->getType()));
    llvm::Value* count = builder.CreateBinaryIntrinsic(llvm::Intrinsic::umin, left, builder.getInt32(lanes));
    for (LineTile& tile : tiles) tile.load(emitter, count);
    context.repeat(count, 1, "frame", [&](llvm::Value* frame) {
      context.frame = builder.CreateAdd(first, frame);
      for (LineTile& tile : tiles) tile.useRow(frame);
      emitFrame();
    });
    for (LineTile& tile : tiles) tile.store();
  });
}

}  // namespace saol::codegen
