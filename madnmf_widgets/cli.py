"""Where the `madnmf` script of an installation made before 1.2.0 looks for the command."""

from .commands.main import main as main
