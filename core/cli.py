"""The command line: each command is one Python call, printed as strict JSON."""

import argparse
import json
import sys
from collections.abc import Sequence
from typing import NoReturn

from . import run, system
from .errors import InputError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]} (see {self.prog} --help).")


def _parser(program: str) -> argparse.ArgumentParser:
    parser = _Parser(prog=program, description="Descent methods, each run held against its theorem.")
    commands = parser.add_subparsers(required=True, metavar="command")
    explore = commands.add_parser("run", help="run the scenario of an Explore link")
    explore.add_argument("link", help="a link or its query, in quotes")
    explore.set_defaults(call=lambda given: run(given.link))
    linear = commands.add_parser("system", help="solve A·x = b by iterative methods")
    linear.add_argument("file", help="a matrix in Matrix Market, CSV or text form, or a Linear systems link")
    linear.add_argument("--run", action="append", default=[], help="such as cg or gmres,restart=20; up to 6")
    linear.add_argument("--b", "--rhs", help="a file, numbers, ones or random (default: A·1)")
    linear.add_argument("--x0", help="a file, numbers, ones or random (default: 0)")
    linear.add_argument("--tol", help="the relative residual to stop at (default: 1e-8)")
    linear.add_argument("--iters", help="the most steps for a run (default: 10000)")
    linear.add_argument("--seconds", help="the most time for a run (default: 30)")
    linear.set_defaults(
        call=lambda given: system(
            given.file,
            given.run,
            b=given.b,
            x0=given.x0,
            tol=given.tol,
            iters=given.iters,
            seconds=given.seconds,
        )
    )
    return parser


def main(arguments: Sequence[str] | None = None, program: str = "python -m core") -> int:
    try:
        given = _parser(program).parse_args(arguments)
        report = given.call(given)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(json.dumps(report, allow_nan=False))
    return 0
