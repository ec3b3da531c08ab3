"""Running a lesson's code outside a notebook. It is only ever the package's own code."""

import ast
from collections.abc import Callable
from functools import partial
from typing import Any

from .notebooks import folder

_WIDGETS = ("lesson", "dashboard")


class Code:
    """One cell. `run` does its slow work, and `widget` makes its widget, if it ends in one."""

    def __init__(self, source: str, names: dict[str, Any]) -> None:
        self._names, self._tree = names, ast.parse(source)
        for node in ast.walk(self._tree):
            # A notebook runs in its own folder, and a served page does not.
            if isinstance(node, ast.Constant) and str(node.value).startswith("example_"):
                node.value = str(folder() / str(node.value))
        self.widget: Callable[[], Any] | None = None
        self._value: Callable[[], Any] | None = None
        if isinstance(last := self._tree.body[-1], ast.Expr):
            self._tree.body.pop()
            value = partial(eval, compile(ast.Expression(last.value), "lesson", "eval"), names)
            if ast.unparse(last).partition("(")[0] in _WIDGETS:
                self.widget = value
            else:
                self._value = value

    def run(self) -> list[Any]:
        """What it printed and displayed, in order."""
        outputs: list[Any] = []

        def printed(*parts: object, sep: str = " ") -> None:
            outputs.append(sep.join(map(str, parts)))

        self._names |= {"print": printed, "display": outputs.append}
        exec(compile(self._tree, "lesson", "exec"), self._names)
        last = self._value() if self._value else None
        return outputs if last is None else [*outputs, last]
