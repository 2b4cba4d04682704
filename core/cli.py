"""The command line: each command is one Python call, printed as strict JSON."""

import argparse
import json
import sys
from collections.abc import Sequence
from typing import NoReturn

from . import run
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
