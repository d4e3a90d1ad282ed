"""The Build form's setting for fields, with a corpus and a test file whose fields differ."""

from driving import explorer

TO_FIELD = " ".join(["down"] * 9)


async def test_several_fields_are_typed_with_commas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text('q,"a, b",text\nwho rows,gulls row home,no\n')
    (tmp_path / "test.jsonl").write_text('{"reply": "gulls sail"}\n')
    async with explorer(
        "in.csv", "--test", "test.jsonl", "--field", "q", "--field", "reply"
    ) as user:
        screen = await user.press(f"1 {TO_FIELD}")
        assert "2 words in 1 sentence" in screen
        assert "q, reply" in screen
        await user.enter('q, "a, b", reply')
        screen = await user.press("b")
        assert "5 words in 2 sentences" in screen
        assert 'q, "a, b", reply' in screen
        assert "gulls sail" in await user.press("0")
