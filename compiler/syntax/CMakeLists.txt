saol_library(syntax
  SOURCES
    ast.cpp
    ast_printer.cpp
    body_parser.cpp
    condition.cpp
    expression_parser.cpp
    lexer.cpp
    macros.cpp
    parser.cpp
    preprocessor.cpp
    templates.cpp
    token.cpp
    token_cursor.cpp
  USES saol_support)
