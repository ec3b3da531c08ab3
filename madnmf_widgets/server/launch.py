"""`madnmf` with no subcommand."""

import ipaddress
import json
import os
import sys
import tempfile
from pathlib import Path

from ..figures.browser import plotly_path
from ..model.errors import InputError

_ABANDONED = 300  # seconds that a kernel outlives its page


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def serve(
    paths: list[str],
    host: str,
    port: int | None,
    base_url: str,
    open_browser: bool,
    visitors: int | None,
) -> None:
    """Each visitor gets a kernel of their own. Only an empty temporary folder is served."""
    if missing := [path for path in paths if not os.path.exists(path)]:
        raise InputError(f"There is no file or command {missing[0]!r}. See madnmf --help.")
    if not is_loopback(host):
        print(
            f"madnmf: warning: listening on {host or 'every address'} with no password. Anyone who "
            f"can reach it can use this machine's memory{' and see these data' if paths else ''}.",
            file=sys.stderr,
        )
    # Small matrices gain nothing from threads, and visitors would compete for them.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # jsonschema would spend seconds building a parser for a format that nothing here checks.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from jupyter_client.kernelspec import KernelSpecManager
    from traitlets.config import Config
    from voila.app import Voila

    class ThisPython(KernelSpecManager):
        """Ignores installed kernels, which may belong to other environments."""

        def _kernel_dirs_default(self) -> list[str]:
            return []

    class Server(Voila):
        def setup_template_dirs(self) -> None:
            super().setup_template_dirs()
            self.static_paths.append(str(plotly_path().parent))

    config = Config()
    config.Voila.ip, config.Voila.open_browser = host, open_browser
    config.Voila.base_url = f"/{base_url.strip('/')}/".replace("//", "/")
    if port is not None:
        config.Voila.port, config.Voila.port_retries = port, 0
    # On loopback, a page from elsewhere must not reach the server under a borrowed host name.
    config.Voila.tornado_settings = {"allow_remote_access": not is_loopback(host)}
    config.VoilaConfiguration.template = "madnmf"
    config.VoilaConfiguration.file_allowlist = []
    config.VoilaConfiguration.kernel_spec_manager_class = ThisPython
    config.VoilaConfiguration.extension_denylist = ["jupyterlab-plotly"]
    config.VoilaConfiguration.resources = {"preload_plotly": True}
    # A spare kernel waits with its first fit done. The next starts once the page has loaded.
    config.VoilaConfiguration.preheat_kernel = True
    config.VoilaKernelManager.fill_delay = 4
    config.MappingKernelManager.cull_idle_timeout = _ABANDONED
    config.MappingKernelManager.cull_interval = _ABANDONED // 10
    with tempfile.TemporaryDirectory(prefix="madnmf-") as folder:
        notebook = Path(folder) / "MAD-NMF.ipynb"
        notebook.write_text(json.dumps(_notebook(paths)), encoding="utf-8")
        Server.launch_instance([str(notebook)], config=config)


def _notebook(paths: list[str]) -> dict[str, object]:
    data = [os.path.abspath(path) for path in paths] or None
    source = f"from madnmf_widgets import dashboard\ndashboard({data!r})"
    cell: dict[str, object] = {
        "cell_type": "code",
        "id": "app",
        "source": source,
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": [cell], "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
