"""`python -m madnmf_widgets` is `madnmf`."""

from .commands.main import main

if __name__ == "__main__":
    raise SystemExit(main())
