"""Install into a clean environment outside the checkout; then unmix a file, and serve the page.

The arguments go to `pip install`: a wheel, a git+file:// URL, or -r binder/requirements.txt.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from benchmarks.browser import App, chromium, server

os.environ.pop("PYTHONPATH", None)
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run(
        [programs / "pip", "install", "-q", "--no-compile", *sys.argv[1:]],
        check=True,
    )
    (package,) = (folder / "env").glob("**/site-packages/madnmf_widgets")
    for pattern in ("[1-4]_*.ipynb", "example_*.csv"):
        for path in Path("notebooks").glob(pattern):
            assert (package / path).read_bytes() == path.read_bytes(), path
    shutil.copy("notebooks/example_core.csv", folder)
    fit = [programs / "madnmf", "fit", "example_core.csv", "-o", "out.xlsx", "-o", "out.html"]
    subprocess.run(fit, cwd=folder, check=True)
    command = [programs / "madnmf", "--no-browser", "--port={port}", "example_core.csv"]
    with server(command, folder) as (url, _), chromium() as browser:
        app = App(browser, url, figures=3)
        app.expect_text("scores", "Automatic")
        assert not app.errors, app.errors
print("The installed package works.")
