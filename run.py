"""Install the project into .venv, then open the dashboard or run the tests.

python3 run.py [arguments for madnmf]
python3 run.py lab                      the lessons, in JupyterLab
python3 run.py test [arguments for pytest]      the tests, on all the cores
"""

import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# A later -n among the arguments overrules this one, and -n 0 runs the tests in one process.
MODULES = {
    "": ["madnmf_widgets"],
    "lab": ["jupyterlab", "notebooks"],
    "test": ["pytest", "-n", "logical", "--maxprocesses", "8"],
}


def install(extra: str) -> None:
    """Once, and again after a change to what an editable install copies."""
    copied = [ROOT / "pyproject.toml", *sorted(ROOT.glob("madnmf_widgets/server/template/*"))]
    stamp, wanted = ENVIRONMENT / f"installed-{extra}", b"".join(map(Path.read_bytes, copied))
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    # Debian's Python lacks ensurepip, but its own pip can fill the environment from outside.
    has_own_pip = find_spec("ensurepip") is not None
    if not has_own_pip and find_spec("pip") is None:
        sys.exit("This Python has neither venv nor pip. Install python3-venv, and try again.")
    print(f"Installing into {ENVIRONMENT}. The first time takes a minute or two.", flush=True)
    venv.create(ENVIRONMENT, with_pip=has_own_pip, symlinks=os.name != "nt")
    pip = (
        [PYTHON, "-m", "pip"] if has_own_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    )
    target = f".[{extra}]" if extra else "."
    if subprocess.call(
        [*pip, "install", "-q", "--disable-pip-version-check", "-e", target], cwd=ROOT
    ):
        sys.exit("The installation failed. See pip's message above.")
    stamp.write_bytes(wanted)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything is checked)
        sys.exit("madnmf-widgets needs Python 3.11 or later.")
    extra = arguments.pop(0) if arguments[:1] in (["test"], ["lab"]) else ""
    module = MODULES[extra]
    install(extra)
    command = [str(PYTHON), "-m", *module, *arguments]
    if extra:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
