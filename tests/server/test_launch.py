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
