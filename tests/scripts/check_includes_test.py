#!/usr/bin/python3
"""scripts/check_includes.py, on a project of three libraries in which top uses middle, and middle uses bottom."""

import subprocess
import unittest

from harness import ROOT, TIME_LIMIT_S, CommandTest

PROJECT = f"""
cmake_minimum_required(VERSION 3.25)
project(layers CXX)
include({ROOT}/cmake/Targets.cmake)
add_subdirectory(bottom)
add_subdirectory(middle)
add_subdirectory(top)
"""


class CheckIncludes(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("CMakeLists.txt", PROJECT)
        self.library("bottom", uses="")
        self.library("middle", uses="saol_bottom")
        self.library("top", uses="saol_middle")
        self.write("middle/middle.h", '#include <vector>\n#include "bottom/bottom.h"\n')
        self.write("top/top.cpp", '#include "top/top.h"\n#include "middle/middle.h"\n')

    def library(self, name: str, uses: str) -> None:
        self.write(f"{name}/CMakeLists.txt", f"saol_library({name} SOURCES {name}.cpp USES {uses})\n")
        self.write(f"{name}/{name}.h", "")
        self.write(f"{name}/{name}.cpp", "")

    def check(self, status: int) -> str:
        for command, wanted in ((["cmake", "-B", "build"], 0), ([f"{ROOT}/scripts/check_includes.py", "build"], status)):
            result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=TIME_LIMIT_S)
            self.assertEqual(result.returncode, wanted, result.stdout + result.stderr)
        return result.stdout

    def test_declared_uses_pass(self) -> None:
        self.assertIn("6 files in 3 targets, clean", self.check(status=0))

    def test_a_library_that_is_used_only_through_another_is_refused(self) -> None:
        self.write("top/top.h", '\n#include "bottom/bottom.h"\n')
        self.assertIn("top/top.h:2: error: bottom.h belongs to saol_bottom, which saol_top", self.check(status=1))

    def test_any_spelling_in_any_header_counts(self) -> None:
        self.write("bottom/parts/inline.h", '#include "../../top/top.h"\n#  include <middle/middle.h>\n')
        messages = self.check(status=1)
        self.assertIn("inline.h:1: error: top.h belongs to saol_top", messages)
        self.assertIn("inline.h:2: error: middle.h belongs to saol_middle", messages)

    def test_a_header_outside_every_library_is_refused(self) -> None:
        self.write("tests/helper.h", "")
        self.write("top/top.h", '#include "tests/helper.h"\n')
        self.assertIn("helper.h belongs to no library", self.check(status=1))

    def test_a_cycle_is_refused(self) -> None:
        self.library("bottom", uses="saol_top")
        self.assertRegex(self.check(status=1), "cycle: .*saol_bottom -> saol_top")


if __name__ == "__main__":
    unittest.main()
