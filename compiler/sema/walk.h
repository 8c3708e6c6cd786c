#pragma once

// Walks over the checked program.

#include <functional>

#include "compiler/sema/program.h"

namespace saol::sema {

using VisitExpr = std::function<void(const Expr&)>;

/// The expressions directly inside `expr`, in the order of their evaluation.
void forEachOperand(const Expr& expr, const VisitExpr& visit);

/// The expressions of `statement` itself, without those in its blocks.
void forEachExpr(const Statement& statement, const VisitExpr& visit);

/// Whether `statement` is or holds a `return`.
bool mayReturn(const Statement& statement);

/// Whether it calls an opcode that may change a variable through a parameter.
bool mayAssign(const Expr& expr);

}  // namespace saol::sema
