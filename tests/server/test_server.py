"""A real server and real kernels, without a browser."""

import asyncio
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psutil
import pytest

from benchmarks.crowd import QUIETLY, connect, crowd, has_dashboard, kernel_id, madnmf, send

posix = pytest.mark.skipif(os.name != "posix", reason="needs a shell or signals")


def get(url, method="GET", **headers):
    try:
        response = urlopen(Request(url, method=method, headers=headers), timeout=120)
    except HTTPError as error:
        response = error
    with response:
        return response.status, response.read().decode(errors="replace")


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def is_gone(url, page):
    return get(f"{url}api/kernels/{kernel_id(page)}")[0] == 404


def test_a_crowd_gets_dashboards_or_is_told_that_the_server_is_full():
    async def works(page):
        with closing(await connect(server.url, page)) as line:
            return await has_dashboard(line, page)

    with madnmf(
        *QUIETLY, constants={"capacity._USUAL_CEILING": 6, "capacity._LATECOMERS": 0}
    ) as server:
        server.expect("at most 6 kernels")
        with ThreadPoolExecutor(30) as threads:
            answers = list(threads.map(get, [server.url + "?lam=2"] * 30))
        pages = [page for status, page in answers if status == 200]
        assert [asyncio.run(works(page)) for page in pages] == [True] * 6
        assert [status for status, page in answers if "the server is full" in page] == [503] * 24
        assert get(server.url, "HEAD")[0] == 200

        for page in pages:
            assert get(f"{server.url}voila/api/shutdown/{kernel_id(page)}", "POST")[0] == 204
        for _ in range(12):  # each gives up while it waits
            with urlopen(server.url) as response:
                start = b""
                while b"on its way" not in start:
                    start += response.readline()
            until(lambda start=start: is_gone(server.url, start.decode()))
        assert len(crowd(server.url, 6)) == 6


# As on Windows: each kernel starts afresh, and listens on ports. macOS differs only in the first.
WITHOUT_FORK = {"nursery.FORKS": False, "kernels._LONGEST_SOCKET": 0}
either_way = pytest.mark.parametrize("constants", [{}, WITHOUT_FORK], ids=["usual", "without fork"])


@either_way
def test_kernels_are_ready_are_replaced_when_dead_and_end_with_a_killed_server(constants):
    with madnmf(*QUIETLY, "--visitors=2", constants=constants) as server:
        assert int(server.expect(r"2 kernels are ready, taking (\d+) MB")[1]) > 50
        _, page = get(server.url)
        for process in server.children(recursive=True):
            process.kill()
        until(lambda: is_gone(server.url, page))
        assert len(crowd(server.url, 1)) == 1
        family = server.children(recursive=True)
        server.kill()
        until(lambda: not any(map(is_running, family)))


@posix
@either_way
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_stopping_with_visitors_connected_and_queueing_leaves_nothing_behind(constants, stop):
    async def stop_in_use(page):
        with closing(await connect(server.url, page)) as line, ExitStack() as queue:
            assert await has_dashboard(line, page)
            for _ in range(4):
                queue.enter_context(urlopen(server.url))
            family = server.children(recursive=True)
            folder = family[0].cwd()
            server.send_signal(stop)
            assert server.wait(60) == 0
            assert not any(map(is_running, family))
            assert not os.path.exists(folder)

    with madnmf(*QUIETLY, constants=constants) as server:
        server.expect("ready")
        asyncio.run(stop_in_use(get(server.url)[1]))
        assert server.stdout.read() == ""


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@posix
def test_no_setting_of_the_users_overrules_ours(tmp_path):
    marker, opened = tmp_path / "ran", tmp_path / "opened"
    code = f"open({str(marker)!r}, 'w')"
    settings = {
        "Voila": {"ip": "127.0.0.2", "port": 1, "tornado_settings": {"allow_remote_access": True}},
        "VoilaConfiguration": {"file_allowlist": [".*"]},
        "MappingKernelManager": {"allowed_message_types": []},
    }
    files = {
        "voila.json": json.dumps(settings),
        "jupyter_server_config.json": json.dumps({"ServerApp": settings["Voila"]}),
        "voila.py": code,
        "jupyter_config.py": code,
        "labconfig/page_config.json": json.dumps({"disabledExtensions": {"anywidget": True}}),
        "kernels/python3/kernel.json": json.dumps({"argv": [sys.executable, "-c", code]}),
        "profile_default/ipython_config.py": code,
        "profile_default/startup/first.py": code,
        "browser": f'#!/bin/sh\necho "$1" > {opened}',
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "browser").chmod(0o755)
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_CONFIG_PATH", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path))
    environment |= {"BROWSER": str(tmp_path / "browser"), "JUPYTER_TOKEN": "x", "JUPYTER_PORT": "1"}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/unmix/"

    async def try_to_run_code(page):
        with closing(await connect(url, page)) as line:
            send(line, "execute_request", {"code": code, "silent": False})
            assert await has_dashboard(line, page)

    with madnmf(f"--port={port}", "--base-url=unmix", cwd=tmp_path, env=environment) as server:
        assert [tuple(c.laddr) for c in server.net_connections() if c.status == "LISTEN"] == [
            ("127.0.0.1", port)
        ]
        until(lambda: opened.exists() and opened.read_text())
        assert opened.read_text().strip() == server.url == url
        _, page = get(url.rstrip("/"))
        asyncio.run(try_to_run_code(page))
        assert "anywidget" in page
        assert not marker.exists()
        assert get(url, Host="example.org")[0] == 403
        for path in ("voila.json", "voila/files/voila.json", "api/kernels", "api/contents"):
            assert get(url + path)[0] == 404


def test_data_that_cannot_be_opened_are_an_error_and_not_a_blank_page(root, tmp_path):
    command = [sys.executable, "-m", "madnmf_widgets", *QUIETLY, tmp_path]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1
    assert ended.stderr.startswith("madnmf: error:")

    path = shutil.copy(root / "notebooks" / "example_core.csv", tmp_path)
    with madnmf(*QUIETLY, path, constants={"pool.LULL": 600}) as server:
        server.expect("ready")
        os.remove(path)
        assert "widget-view" in get(server.url)[1]
        assert "could not start" in get(server.url)[1]
        assert get(server.url)[0] == 500
        server.expect(r"got no dashboard.*example_core\.csv")
