"""Fuzz the readers with atheris: every input must end in a result or a clear refusal.

Each kind of fault is saved once in build/fuzz/TARGET/found, and the run goes on. To make a test of
one, write it to tests/fuzz/found/TARGET as hexadecimal text, as `xxd -p` does. A crash, a hang or
too much memory ends the target's run.
"""

import argparse
import resource
import subprocess
import sys
import traceback
from pathlib import Path
from tempfile import TemporaryDirectory

NAMES = ("maps", "plans", "workbooks", "instances")
MEGABYTES = 2048
WORDS = [
    "inf",
    "nan",
    "-1",
    "1e999",
    "1e200",
    "9" * 20,
    "null",
    "[]",
    "{}",
    "1,5",
    "Total",
    "1048576",
]


def main():
    parser = argparse.ArgumentParser("python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(NAMES))
    parser.add_argument("--seconds", type=int, default=600, help="for each target (default: 600)")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.inside:
        return fuzz(args.targets[0], args.seconds)
    failed = False
    for name in args.targets or NAMES:  # libFuzzer ends its process, so each gets its own.
        words = ["-m", "tests.fuzz", name, "--inside", f"--seconds={args.seconds}"]
        failed |= subprocess.run([sys.executable, *words], check=False).returncode != 0
        failed |= any(Path("build/fuzz", name, "found").glob("*"))
    return int(failed)


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak >> (20 if sys.platform == "darwin" else 10)


def fuzz(name, seconds):
    import atheris

    resource.setrlimit(resource.RLIMIT_DATA, (MEGABYTES << 20,) * 2)
    with atheris.instrument_imports(include=["icrsp"]):
        from .targets import TARGETS

    target, seeds = TARGETS[name]
    corpus, found = (Path("build/fuzz", name, part) for part in ("corpus", "found"))
    for folder in (corpus, found):
        folder.mkdir(parents=True, exist_ok=True)
    words = corpus.with_name("words")
    words.write_text("".join(f'"{word}"\n' for word in WORDS))

    with TemporaryDirectory() as scratch:
        for number, seed in enumerate(seeds(Path(scratch))):
            (corpus / f"seed{number}").write_bytes(seed)

        def run(data):
            try:
                before = peak_megabytes()
                target(data, Path(scratch))
                assert peak_megabytes() < before + MEGABYTES / 4, "it takes too much memory"
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                ours = [frame for frame in frames if "icrsp" in Path(frame.filename).parts]
                last = (ours or frames)[-1]
                path = found / f"{type(error).__name__}-{Path(last.filename).stem}-{last.name}"
                if not path.exists() or len(data) < path.stat().st_size:
                    path.write_bytes(data)
                    print(f"found {path}: {error!s:.200}", file=sys.stderr)

        flags = [f"-max_total_time={seconds}", f"-rss_limit_mb={MEGABYTES}", "-timeout=120"]
        flags += [f"-dict={words}", f"-artifact_prefix={found}/", "-print_final_stats=1"]
        atheris.Setup(
            [sys.argv[0], *flags, "-verbosity=0", "-report_slow_units=120", str(corpus)], run
        )
        atheris.Fuzz()


if __name__ == "__main__":
    sys.exit(main())
