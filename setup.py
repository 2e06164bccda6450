"""Compile the kernels. Set ICRSP_CHECKED=1 for bounds checks and move-cost assertions."""

import os
import sys
from multiprocessing import get_start_method
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("ICRSP_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "release")
# One copy of Cython's memoryview support, in place of one in every kernel, shortens the build.
SHARED = "icrsp._kernels._cyutility"
# Fused multiply-adds round differently, which would make results depend on the processor.
FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]


def extension(name: str, source: Path) -> Extension:
    macros = [("ICRSP_CHECKED", str(int(CHECKED)))]
    flags = [] if sys.platform == "win32" else FLAGS
    return Extension(name, [source.as_posix()], extra_compile_args=flags, define_macros=macros)


BUILD.mkdir(parents=True, exist_ok=True)
kernels = [
    extension(".".join(path.with_suffix("").parts), path)
    for path in sorted(Path("icrsp").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(
        [*kernels, extension(SHARED, BUILD / "_cyutility.c")],
        build_dir=str(BUILD),
        # Where processes are spawned, each would run this script again.
        nthreads=(os.cpu_count() or 0) if get_start_method() == "fork" else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": not CHECKED,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
