import socket
from types import SimpleNamespace

import psutil
import pytest

from madnmf_widgets import InputError
from madnmf_widgets.cli import main
from madnmf_widgets.server import capacity
from madnmf_widgets.server.address import Address


@pytest.mark.parametrize(
    ("host", "warns"),
    [
        *[(host, False) for host in ("127.0.0.1", "::1", "localhost")],
        *[(host, True) for host in ("0.0.0.0", "", "example.org")],
    ],
)
def test_it_warns_only_beyond_loopback(host, warns, monkeypatch, capsys):
    def stop(folder):
        raise KeyboardInterrupt

    monkeypatch.setattr("madnmf_widgets.server.launch.Nursery", stop)
    assert main(["--host", host, "--no-browser"]) == 130
    assert ("no password" in capsys.readouterr().err) == warns


@pytest.mark.parametrize(
    ("host", "prefix", "url"),
    [
        ("127.0.0.1", "/", "http://127.0.0.1:80/"),
        ("0.0.0.0", "a/b", "http://127.0.0.1:80/a/b/"),
        ("::", "/körner/", "http://[::1]:80/k%C3%B6rner/"),
    ],
)
def test_the_address_to_open(host, prefix, url):
    assert Address(host, None, prefix).urls(80)[0] == url


def test_a_class_is_given_the_network_address_before_the_name(monkeypatch):
    four, six = socket.AF_INET, socket.AF_INET6
    interfaces = {
        "lo": [(four, "127.0.0.1"), (six, "::1")],
        "wifi": [(four, "192.0.2.7"), (six, "fe80::1%wifi"), (six, "2001:db8::7")],
        "unplugged": [(four, "192.0.2.8")],
    }
    addresses = {
        name: [SimpleNamespace(family=family, address=address) for family, address in entries]
        for name, entries in interfaces.items()
    }
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in interfaces}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(socket, "gethostname", lambda: "desk")
    assert Address("0.0.0.0", None, "/").urls(80)[1:] == ["http://192.0.2.7:80/", "http://desk:80/"]
    assert Address("::", None, "/").urls(80)[1] == "http://[2001:db8::7]:80/"


def test_on_windows_the_ceiling_stays_within_the_loop_s_sockets(monkeypatch):
    monkeypatch.setattr(capacity, "_memory", lambda: 64e9)
    monkeypatch.setattr(capacity, "sys", SimpleNamespace(platform="win32"))
    assert [capacity.ceiling(visitors) for visitors in (None, 35, 40)] == [40, 40, 40]
    with pytest.raises(InputError, match="sockets for 40 visitors, not 41"):
        capacity.ceiling(41)


def test_a_busy_port_is_passed_over_unless_it_was_asked_for():
    (first,) = Address("127.0.0.1", None, "/").bind()
    (second,) = Address("127.0.0.1", None, "/").bind()
    with first, second:
        assert first.getsockname() != second.getsockname()
        with pytest.raises(InputError, match="Choose another with --port"):
            Address("127.0.0.1", first.getsockname()[1], "/").bind()


def test_the_ceiling_follows_the_class_and_the_memory(monkeypatch):
    monkeypatch.setattr(capacity, "_ALLOWANCE", 100e6)
    monkeypatch.setattr(capacity, "_memory", lambda: 16e9)
    assert [capacity.ceiling(visitors) for visitors in (None, 30, 100, 120)] == [64, 64, 110, 120]
    monkeypatch.setattr(capacity, "_memory", lambda: 2e9)
    assert capacity.ceiling(None) == 15
    with pytest.raises(InputError, match="--visitors 15 or fewer"):
        capacity.ceiling(16)
    with pytest.raises(InputError, match="1 or more"):
        capacity.ceiling(0)
