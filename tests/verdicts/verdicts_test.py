"""The test set-up itself: what has not been tested never shows as passed."""

import re
import shutil
import subprocess
import sys
import unittest

from harness import ROOT, TIME_LIMIT_S, CommandTest

PROJECT = f"""
cmake_minimum_required(VERSION 3.25)
project(example CXX)
enable_testing()
find_package(GTest REQUIRED)
include(GoogleTest)
include("{ROOT}/cmake/Targets.cmake")
set(Python3_EXECUTABLE "{sys.executable}")
saol_test(unit SOURCES unit.cpp)
add_executable(saol ALIAS unit_test)
saol_python_test(script.passes script.py Example.passes)
saol_python_test(script.skips script.py Example.passes Example.skips)
saol_python_test(script.fails script.py Example.skips Example.fails)
"""
UNIT_TESTS = """
#include <gtest/gtest.h>
TEST(Example, Passes) {}
TEST(Example, Skips) { GTEST_SKIP(); }
"""
SCRIPT = """
import unittest
class Example(unittest.TestCase):
    def passes(self): pass
    def skips(self): self.skipTest("a tool is missing")
    def fails(self): self.fail()
unittest.main()
"""


class VerdictsTest(CommandTest):
    def tool(self, *command) -> subprocess.CompletedProcess:
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=TIME_LIMIT_S)

    def test_ctest_shows_a_skip_unless_something_fails(self):
        self.write("unit.cpp", UNIT_TESTS)
        self.write("script.py", SCRIPT)
        self.write("CMakeLists.txt", PROJECT)
        for command in ["cmake", "-B", "build"], ["cmake", "--build", "build"]:
            result = self.tool(*command)
            self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

        report = self.tool("ctest", "--test-dir", "build").stdout
        self.assertEqual(
            dict(re.findall(r"Test +#\d+: (\S+) \.+[ *]+(\w+)", report)),
            {
                "unit.Example.Passes": "Passed",
                "unit.Example.Skips": "Skipped",
                "script.passes": "Passed",
                "script.skips": "Skipped",
                "script.fails": "Failed",
            },
        )

    def test_a_conformance_case_without_a_reference_fails(self):
        group = self.folder / "group"
        group.mkdir()
        for path in (ROOT / "tests/conformance/cases/generators").glob("step_levels.*"):
            shutil.copy(path, group)
        run = [sys.executable, "-B", ROOT / "tests/conformance/run.py", "--cases", self.folder]
        self.assertEqual(self.tool(*run, "default").stdout, "1 of 1 cases passed\n")

        self.write("group/unchecked.saol", "instr probe() { output(0.5); }")
        for mode in "default", "plain", "compiled", "encoded":
            result = self.tool(*run, mode)
            self.assertEqual(result.returncode, 1, mode)
            self.assertRegex(result.stdout, "FAILED group/unchecked: .*unchecked.ref.wav.*\n1 of 2 cases passed")


if __name__ == "__main__":
    unittest.main()
