"""Makes small, well-formed orchestras and their scores from seeds. ../README.md describes them.

The writer of a routine is built in layers, each a subclass of the last: scope, expressions, extremes, loops, buffers,
statements, routines.
"""
