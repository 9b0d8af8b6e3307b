import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from zipfile import ZipFile

import pytest

from intrada.errors import InputError
from intrada.sources import year_2014
from intrada.sources.download import Pinned, fetch, fetch_pinned, manifest

CONTENT = b"time,load\n" * 1000
FILE = Pinned(
    "load", "a/b", "c0", "d/Load & co (1).csv", hashlib.sha256(CONTENT).hexdigest(), "", ""
)


@pytest.fixture
def mirror(tmp_path):
    source = tmp_path / "mirror" / FILE.address
    source.parent.mkdir(parents=True)
    source.write_bytes(CONTENT)
    return tmp_path / "mirror"


@pytest.fixture
def target(tmp_path):
    return tmp_path / "cache" / "load.csv"


class Handler(SimpleHTTPRequestHandler):
    breaks_off = False

    def copyfile(self, source, reply):
        reply.write(source.read(100 if self.breaks_off else -1))

    def log_message(self, *_):
        pass


@pytest.fixture
def url(mirror, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    server = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()
    server.server_close()


def test_a_cached_file_needs_no_source(mirror, target):
    fetch_pinned(FILE, target, str(mirror))
    (mirror / FILE.address).unlink()
    assert fetch_pinned(FILE, target, str(mirror)).read_bytes() == CONTENT


def test_a_base_url_is_a_mirror(url, target):
    assert fetch_pinned(FILE, target, url).read_bytes() == CONTENT


def test_a_corrupt_cache_is_replaced_or_reported(mirror, target):
    fetch_pinned(FILE, target, str(mirror)).write_bytes(b"rot")
    with pytest.raises(InputError, match=r"cached .*load\.csv is corrupt"):
        fetch_pinned(FILE, target, str(mirror / "empty"))
    assert fetch_pinned(FILE, target, str(mirror)).read_bytes() == CONTENT


@pytest.mark.parametrize("fault", ["missing", "changed", "broken off"])
def test_a_failure_names_the_file_and_the_way_round(fault, mirror, url, target, monkeypatch):
    if fault == "missing":
        (mirror / FILE.address).unlink()
    elif fault == "changed":
        (mirror / FILE.address).write_bytes(b"other")
    else:
        monkeypatch.setattr(Handler, "breaks_off", True)
    with pytest.raises(InputError) as failure:
        fetch_pinned(FILE, target, url)
    assert FILE.address in str(failure.value)
    assert "mirror=DIR" in str(failure.value)
    assert not list(target.parent.iterdir())


def test_a_wheel_comes_through_pip_and_is_checked(tmp_path, target, monkeypatch):
    wheel = tmp_path / "sample-1.0-py3-none-any.whl"
    with ZipFile(wheel, "w") as archive:
        about = "Metadata-Version: 2.1\nName: sample\nVersion: 1.0\nRequires-Dist: absent\n"
        archive.writestr("sample-1.0.dist-info/METADATA", about)
        archive.writestr("sample-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    (tmp_path / "pip.conf").write_text("[global]\nrequire-hashes = true\nrequire-virtualenv = true")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    file = Pinned("sample", "pip", "1.0", wheel.name, digest, "", "")
    with pytest.raises(InputError, match=r"pip download --no-deps sample==2\.0"):
        fetch_pinned(file._replace(version="2.0"), target, None)
    assert fetch_pinned(file, target, str(tmp_path / "empty")).read_bytes() == wheel.read_bytes()


def test_a_mirror_may_hold_the_wheel(mirror, target, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    (mirror / "a/b").rename(mirror / "pip")
    assert fetch_pinned(FILE._replace(origin="pip"), target, str(mirror)).read_bytes() == CONTENT


@pytest.mark.parametrize("password", ["s3cret", "s3cret%40x", "x@s3cret", "s3cret/x", "s3cret#x"])
def test_no_message_holds_a_mirrors_password(url, target, password):
    with pytest.raises(InputError) as failure:
        fetch_pinned(FILE, target, url.replace("//", f"//me:{password}@") + "empty")
    assert "s3cret" not in str(failure.value)
    assert "127.0.0.1" in str(failure.value)


def test_the_manifest_pins_every_file(tmp_path):
    files = manifest()
    assert set(year_2014.FILES) < set(files)
    for file in files.values():
        assert len(file.sha256) == 64
        assert file.origin == "pip" or len(file.version) == 40
        assert isinstance(file.licence, str)
    with pytest.raises(InputError, match="lists no 'typo'"):
        fetch("typo", str(tmp_path), tmp_path)
