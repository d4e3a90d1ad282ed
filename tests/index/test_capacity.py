import pytest

import cstlm
from cstlm.index import capacity
from cstlm.memory import available_memory, room_in_control_groups


def test_a_build_that_cannot_fit_is_refused_early(tmp_path, monkeypatch):
    (tmp_path / "corpus").write_bytes(b"a b c\n" * 5_000_000)
    monkeypatch.setattr(capacity, "available_memory", lambda: 96_000_000)
    checks, real = [], capacity.Capacity.check
    monkeypatch.setattr(
        capacity.Capacity, "check", lambda *given: checks.append(given[2]) or real(*given)
    )
    with pytest.raises(
        cstlm.Error,
        match="about 20 million tokens, so its build needs 320 MB of memory, and there is 100 MB",
    ):
        cstlm.Index.build(tmp_path / "corpus")
    assert checks[-1] < 0.1


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/pod/job", "pod", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/docker/1\n3:cpu:/",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, membership, folder, names):
    files = {"proc/self/cgroup": membership, "sys/fs/cgroup/pod/job/memory.max": "max"}
    for name, text in zip(
        (*names[:2], "memory.stat"), ("1000", "400", f"{names[2]} 50"), strict=True
    ):
        files[f"sys/fs/cgroup/{folder}/{name}"] = text
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(room_in_control_groups(tmp_path)) == [650]
    assert available_memory() > 0
