"""The recipe of docs/python.md, as it is printed there."""

import re
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import cstlm

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_recipe_scores_a_text_in_parts(kjv, held_out, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corpus.cstlm").symlink_to(kjv)
    (tmp_path / "texts").mkdir()
    for part in range(4):
        (tmp_path / "texts" / f"{part}.txt").write_text("\n".join(held_out[part::4]), "utf-8")
    (recipe,) = re.findall(r"```python\n(import dask.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
    )
    with cluster, Client(cluster):
        exec(recipe, {})
    assert float(capsys.readouterr().out) == pytest.approx(
        cstlm.Model(kjv, 5).evaluate(held_out).perplexity
    )
