"""Runs the Dask recipe of docs/python.md exactly as it is printed there."""

import json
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
    records = [{"id": n, "text": text} for n, text in enumerate(held_out)] + [{"id": -1}]
    (tmp_path / "records").mkdir()
    (tmp_path / "records" / "a.jsonl").write_text("\n".join(map(json.dumps, records)), "utf-8")
    parallel = MANUAL.read_text("utf-8").partition("## In parallel")[2]
    recipe = "".join(re.findall(r"```python\n(.*?)```", parallel, re.DOTALL))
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
    model = cstlm.Model(kjv, 5)
    kept = [
        json.loads(line)
        for path in tmp_path.glob("kept/*")
        for line in path.read_text().splitlines()
    ]
    assert kept == [
        each for each in records[:-1] if each["text"] and model.perplexity(each["text"]) < 40
    ]
    assert 0 < len(kept) < len(held_out)
