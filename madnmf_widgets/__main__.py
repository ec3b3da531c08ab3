"""`python -m madnmf_widgets` is `madnmf`."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
