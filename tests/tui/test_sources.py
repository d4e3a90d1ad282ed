"""The pages that show which file and line a text comes from, and its overlap with the corpus."""

import json
from pathlib import Path

from driving import explorer

COPIED = "The pilot says that the ship is fast enough ."


async def test_lines_show_their_origin_and_open_what_is_round_them(tmp_path):
    (tmp_path / "a.txt").write_text("gulls row\n\ncrabs sail home\nfish run\n")
    (tmp_path / "b.txt").write_text("boats rest\n")
    async with explorer(tmp_path, "--no-prose", size=(80, 24)) as user:
        await user.go_to("counts/lines")
        assert "a.txt:3 crabs sail home" in await user.enter("sail")
        screen = await user.press("w")
        assert all(each in screen for each in ("a.txt:1 gulls row", "a.txt:4 fish run"))
        assert "boats" not in screen
        assert "b.txt:1 boats rest" in await user.press("down down")
        assert "Sentence: boats rest" in await user.press("enter")
        assert "Where does ‘sail’ occur?" in await user.press("6")


async def test_an_index_of_format_1_says_that_it_knows_no_lines():
    async with explorer(Path(__file__).parents[1] / "releases" / "format1.index") as user:
        assert "this index has no line numbers" in await user.go_to("counts/lines")
        assert "(line unknown)" in await user.press("w")


async def test_a_passage_opens_beside_its_source():
    async with explorer("sample:force", size=(80, 24)) as user:
        await user.go_to("score/overlap")
        screen = await user.enter(f"well now {COPIED}")
        assert "12 words. 83% of it appears in the corpus, in 1 passage" in screen
        assert "sample:force:47" in screen
        assert "48 The cook says that the ship is a bucket" in await user.press("enter")


async def test_what_a_high_order_writes_is_shown_to_be_copied():
    async with explorer("sample:force", "--smoothing", "mle") as user:
        await user.go_to("methods/generate")
        assert "No passage" in await user.press("up up enter")
        assert "of it appears in the corpus" in await user.press("escape down down down down enter")


async def test_a_test_file_that_leaks_and_its_documents(tmp_path):
    texts = ["The tea is strong .\nThe droid is wet .", f"tea tea tea\n{COPIED}"]
    (tmp_path / "t.jsonl").write_text("\n".join(json.dumps({"text": each}) for each in texts))
    async with explorer("sample:force", "--test", tmp_path / "t.jsonl") as user:
        await user.wait_for("43% of the test text also appears in the corpus")
        assert "t.jsonl: 2 documents" in await user.press("d")
        screen = await user.press("n down enter")
        assert "2 sentences" in screen
        assert "droid" not in screen
        await user.go_to("test/overlap")
        await user.wait_for("t.jsonl:2")
        assert "sample:force:47" in user.screen
