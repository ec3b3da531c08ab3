"""What every command's arguments share."""

import argparse
import glob
import os
from typing import NoReturn

from ..model.errors import InputError


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, epilog: str | None = None) -> None:
        # Abbreviated flags would break as soon as a similar one was added.
        super().__init__(
            command,
            None,
            description,
            epilog,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"madnmf: error: {message}. See {self.prog} --help.\n")


def expanded(names: list[str]) -> list[str]:
    """The files that patterns stand for. Windows' shells leave that to the program."""
    return [path for name in names for path in _matches(os.path.expanduser(name))]


def _matches(name: str) -> list[str]:
    if os.path.exists(name) or not set(name) & set("*?["):
        return [name]
    # A bracket is likelier part of a name, as in "cores [2024]/*.csv", than a set of letters.
    found = glob.glob(name.replace("[", "[[]")) or glob.glob(name)
    # "~$" starts the lock file that Excel keeps beside an open workbook.
    found = [path for path in found if not os.path.basename(path).startswith("~$")]
    if not found:
        raise InputError(f"No file matches {name}. Check the pattern and the folder.")
    return sorted(found)
