#pragma once

// The syntax tree (5.8). Its names are views of the sources. Templates have become instruments.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "compiler/syntax/token.h"
#include "support/rate.h"

namespace saol::syntax {

struct Expr;
struct Statement;
using ExprPtr = std::unique_ptr<Expr>;
using ExprList = std::vector<Expr>;
using Block = std::vector<Statement>;

struct Name {
  std::string_view text;
  SourceRange range;
};
using Names = std::vector<Name>;

struct Number {
  float value;
};
struct String {
  std::string value;
};
struct Reference {
  Name name;
  ExprPtr index;
};
/// Of an opcode, with `index` of an oparray, or of `sasbf`.
struct Call {
  Name name;
  ExprPtr index;
  ExprList arguments;
};
/// Kept, because a variable in brackets is not passed by reference.
struct Bracketed {
  ExprPtr operand;
};
struct Unary {
  TokenKind op;
  ExprPtr operand;
};
struct Binary {
  TokenKind op;
  ExprPtr left, right;
};
struct Switch {
  ExprPtr condition, whenTrue, whenFalse;
};

struct Expr {
  SourceRange range;
  std::variant<Number, String, Reference, Call, Bracketed, Unary, Binary, Switch> node;
  uint32_t height = 1;
};

void forEachOperand(const Expr& expr, const std::function<void(const Expr&)>& visit);

struct Assign {
  Expr target;  ///< A Reference.
  Expr value;
};
struct Evaluate {
  Expr value;
};
struct If {
  Expr guard;
  Block whenTrue, whenFalse;
};
struct While {
  Expr guard;
  Block body;
};
/// `instr`, `output`, `outbus`, `spatialize`, `extend`, `turnoff` or `return`.
struct Command {
  TokenKind keyword;
  Name subject;  ///< The instrument of `instr`, or the bus of `outbus`.
  ExprList arguments;
};
/// The draft's `sbsynth(note; buses; choice)`.
struct BankSynth {
  ExprList note;
  Names buses;
  ExprList choice;
};

struct Statement {
  SourceRange range;
  std::variant<Assign, Evaluate, If, While, Command, BankSynth> node;
};

struct Integer {
  uint64_t value = 0;
  SourceRange range;
};

/// The size of an array, an oparray or a bus.
struct Length {
  TokenKind kind = TokenKind::Integer;  ///< Or InChannels, or OutChannels.
  Integer written;
};

struct Sharing {
  bool imports = false;
  bool exports = false;
};

struct VariableDeclaration {
  Name name;
  std::optional<Rate> rate;  ///< None for `xsig`.
  std::optional<Length> length;
  Sharing sharing;
};
/// Without a generator it is a parameter or, with `sharing`, a placeholder.
struct TableDeclaration {
  Name name;
  std::optional<Name> generator;
  ExprList arguments;
  Sharing sharing;
};
struct OparrayDeclaration {
  Name name;
  Length length;
};
struct TablemapDeclaration {
  Name name;
  Names tables;
};
using Declaration =
    std::variant<VariableDeclaration, TableDeclaration, OparrayDeclaration, TablemapDeclaration>;

/// An instrument, whose parameters are its pfields, or an opcode.
struct Definition {
  Name name;
  bool isInstrument = false;
  std::optional<Rate> rate;  ///< None for a polymorphic opcode.
  std::vector<Declaration> parameters;
  std::vector<Integer> presets;
  std::optional<Integer> draftChannel;
  std::vector<Declaration> declarations;
  Block body;
};

/// "instr", "aopcode" and so on.
std::string_view keywordOf(const Definition& definition);
/// "ivar", "ksig", "asig", or without a rate "xsig".
std::string_view typeNameOf(std::optional<Rate> rate);

/// `srate`, `krate`, `inchannels`, `outchannels` or `interp`.
struct Setting {
  TokenKind keyword;
  Integer value;
};
struct Route {
  SourceRange range;
  Name bus;
  Names instruments;
};
struct SentBus {
  Name name;
  std::optional<Length> width;
};
struct Send {
  SourceRange range;
  Name instrument;
  ExprList arguments;
  std::vector<SentBus> buses;
};

/// All global blocks, joined.
struct GlobalBlock {
  SourceRange range;
  std::vector<Setting> settings;
  std::vector<Declaration> declarations;
  std::vector<Route> routes;
  std::vector<Send> sends;
  std::vector<Names> sequences;
};

struct Orchestra {
  GlobalBlock global;
  std::vector<Definition> definitions;
};

}  // namespace saol::syntax
