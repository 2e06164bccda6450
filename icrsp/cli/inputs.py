"""The flags that say where an instance is and how to read it."""

import argparse
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..io.instances.folder import in_folder
from ..io.instances.matrices import MATRICES
from ..io.reading import load, open_file
from ..io.text.file import File, checked_path
from ..model.geometry import METRICS
from ..model.instance import Instance
from .arguments import given
from .console import tell, warn
from .model import add_model_arguments, model_options, with_units


def add_instance_arguments(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """Add FILE and the flags that `load_instance` reads, but for the options in `without`."""
    text = "a node table, a matrix, a folder of matrices, or a TSPLIB, course or JSON file"
    # Not nargs="?", which argparse gives up on as soon as a flag follows another positional.
    parser.add_argument("file", metavar="FILE", help=text).required = False
    add = parser.add_argument_group(
        "reading",
        "MATRIX is one file, or three as low,mode,high. With --routing-cost, FILE may be left "
        "out, or be a node table that gives names, places and the nodes' own options.",
    ).add_argument
    add("--routing-cost", type=_paths, metavar="MATRIX", help="costs or lengths on the ring")
    add("--assignment-cost", type=_paths, metavar="MATRIX", help="default: the routing matrix")
    add("--distance", type=_paths, metavar="MATRIX", help="what radii are compared with")
    add("--symmetric", action="store_true", help="a pair listed one way holds both ways")
    text = "choose a column, as in label=iata or x=Easting; ROLE= leaves one out"
    add("--column", type=_column, action="append", metavar="ROLE=HEADER", help=text)
    add("--metric", metavar="NAME", help=", ".join(filter(str.islower, METRICS)) + ", EUC_2D, ...")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as cp1250, where detection is wrong")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add_model_arguments(parser, without)


def load_instance(args: argparse.Namespace) -> Instance:
    """Read the instance, and say on standard error how its files were understood."""
    matrices = given(args, *MATRICES)
    if args.file is None and "routing_cost" not in matrices:
        raise InputError("give a FILE, or matrices with --routing-cost")
    options = given(args, "sheet", "encoding", "decimal", "symmetric", *args.model_flags)
    options["columns"] = dict(args.column or ())
    file = open_file(args.file or matrices["routing_cost"][0], options)
    with reported(file):
        source = load(file, matrices, with_nodes=args.file is not None)
        overrides = model_options(args, source.labels, source.options.get("names"))
        overrides |= given(args, "metric")
        for option in ("required", "forbidden"):
            if option in overrides and source.options.get(option):
                file.warn(f"its own {option} nodes are replaced by those of the flag")
    return with_units(args, source.instance(overrides))


@contextmanager
def reported(file: File) -> Iterator[None]:
    """Tell a file's notes and warnings, also if reading it fails: they may be the reason."""
    try:
        yield
    finally:
        for note in file.notes:
            tell(note)
        for warning in file.warnings:
            warn(warning)


def input_paths(args: argparse.Namespace) -> list[Path]:
    """Return the files that the instance is read from."""
    matrices = list(given(args, *MATRICES).values())
    if args.file and os.path.isdir(args.file):
        matrices += in_folder(open_file(args.file, {})).values()
    named = [args.file, *(path for paths in matrices for path in paths)]
    return [path for path in map(checked_path, filter(None, named)) if os.path.exists(path)]


def _paths(text: str) -> list[str]:
    return [text] if os.path.exists(text) else text.split(",")


def _column(text: str) -> tuple[str, str | None]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected ROLE=HEADER, such as label={text}")
    return role, header or None
