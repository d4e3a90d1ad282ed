import gc
import signal
import uuid

import pytest
from hypothesis import HealthCheck, settings

import cstlm
from cstlm.lessons import progress
from cstlm.lessons.progress import progress_of
from cstlm.model.neural import network
from cstlm.text.files import byte_sources

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Under nohup or in a background job these are ignored, and a command that a test starts would
# inherit that. It does not inherit a handler.
for number in filter(None, (getattr(signal, name, 0) for name in ("SIGHUP", "SIGINT", "SIGQUIT"))):
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


def pytest_collection_finish():
    """Keep the garbage collector from searching the imported modules again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def figure2():
    return cstlm.Index.build("sample:figure2")


@pytest.fixture(scope="session")
def force():
    return cstlm.Index.build("sample:force")


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """So that no test touches the user's own record of lessons."""
    folder = tmp_path_factory.getbasetemp() / f"data-{uuid.uuid4().hex}" / "cstlm"
    monkeypatch.setattr(progress, "user_data_path", lambda *_, **__: folder)
    progress_of.cache_clear()
    return folder


@pytest.fixture(autouse=True)
def neural_extra(monkeypatch):
    """It counts as missing, so that a stray key downloads nothing. The peers have it."""
    monkeypatch.setattr(network, "find_spec", lambda name: None)


_OWN_LESSON = """# <b>Mine</b>
aim: To see <script>alert(1)</script> & [/s] stay text.
corpus: words.txt

## A <i>page</i>
view: search
input: <x> ```

`<x>` occurs {count: <x>} times. {{__import__}} *Bold* [link](http://a) \x1b[2J.

ask: How often does `{bwt: 1}` occur?
answer: {count: ```}
"""


@pytest.fixture
def own_lesson(tmp_path):
    (tmp_path / "words.txt").write_text("<x> ``` <x>\n")
    (tmp_path / "mine.lesson").write_text(_OWN_LESSON, "utf-16")
    return tmp_path / "mine.lesson"


@pytest.fixture(params=[16, 1 << 18])
def any_chunks(request, monkeypatch):
    monkeypatch.setattr(byte_sources, "CHUNK_BYTES", request.param)
