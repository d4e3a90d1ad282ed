"""Every view, by keyboard, against the values of the paper's Figure 2."""

import re

import cstlm
from cstlm.draw.marks import plain
from cstlm.tui.frame import draw_frame

from driving import explorer


async def test_index_shows_figure_2a_and_follows_lf():
    async with explorer() as user:
        screen = await user.press("2")
        for row in ("0 14 0 $ # $", "4 4 5 a c ┃ abcabdbbc#$", "14 9 0 d b dbbc#$"):
            assert row in screen
        screen = await user.enter("8")
        assert "LF(8) = C[a] + RANK(BWT, 8, a) − 1 = 3 + 1 − 1 = 3" in screen
        assert "↑ position 2" in screen
        assert "╭▸ 3 1" in screen
        assert "Row 3 holds the suffix at text position 1" in await user.press("right")
        assert "Row 8 holds" in await user.press("left")
        assert "[6, 10]: 5 of 15 rows" in await user.enter("b")
        assert "Row 14 holds" in await user.press("end")


async def test_tree_is_drawn_whole_and_as_an_outline():
    async with explorer(size=(80, 24)) as user:
        await user.press("e")
        screen = await user.enter("b")
        assert re.search("├─b─◆─bc#\\$─+○ 10 ┃ 6", screen)
        for fact in ("id 10", "interval [6, 10]", "string depth 1", "leaves 5", "children 3"):
            assert fact in screen
        assert "cached yes" in screen
        assert "This leaf is the suffix" in await user.press("right")
        screen = await user.press("left o")
        assert screen.index("◆▾ b 5") < screen.index("◆▸ ab 3") < screen.index("○ $ SA 14")


async def test_a_large_tree_opens_lazily_in_pages(force):
    async with explorer("sample:force") as user:
        screen = await user.press("3 home")
        assert "e edges" not in screen
        hidden = len(force.vocabulary) + 2 - 5
        assert f"… {hidden} more" in screen
        assert f"… {hidden - 12} more" in await user.press("end enter end")
        assert "more" not in await user.press("home left")


async def test_search_steps_through_both_ranks():
    async with explorer(size=(80, 24)) as user:
        assert "lb = C[b] = 6" in await user.press("4")
        assert "lb = 3 + RANK(BWT, 5, a) = 3 + 0 = 3" in await user.press("right")
        screen = await user.press("right")
        assert "rb = 3 + RANK(BWT, 10, a) − 1" in screen
        assert "= 3 + 3 − 1 = 5" in screen
        assert screen.count("(a)") == 3
        assert "‘ab’ occurs 3 times" in await user.press("end")
        assert "step 1 of 4" in await user.press("home")


async def test_search_shows_where_an_absent_pattern_fails():
    async with explorer() as user:
        await user.press("4")
        await user.enter("acb")
        screen = await user.press("end")
        assert "step 4 of 4" in screen
        assert "‘b’ occurs, but never after ‘c’" in screen
        assert "‘z’ is not in the vocabulary" in await user.enter("az")


async def test_rank_draws_figure_2b_and_switches_to_huffman():
    async with explorer(size=(80, 24)) as user:
        screen = await user.press("5 right")
        assert "[0 1 0 0 1 1 1 1 0]0 0 1 1 1 1" in screen
        assert "n = zeros in the first 9 bits = 4" in screen
        assert "$:000 #:001 a:01 b:100 c:101" in screen
        assert "41 bits" in screen
        assert "[0 0 0 1]1 1" in await user.press("right")
        assert "RANK(BWT, 8, a) = 1" in await user.press("right")
        screen = await user.press("c end")
        assert "36 bits" in screen
        assert "RANK(BWT, 8, a) = 1" in screen


async def test_select_and_interval_symbols():
    async with explorer() as user:
        await user.press("5 s")
        await user.enter("3 b")
        assert "SELECT(BWT, 3, b) = 13 − 1 = 12" in await user.press("end")
        await user.press("tab")
        await user.enter("[6, 10]")
        assert "distinct symbols in [6, 10] = 3" in await user.press("end")


async def test_counts_and_algorithm_1():
    async with explorer() as user:
        await user.press("6")
        screen = await user.enter("b")
        for count in (
            "5 occurrences c(α)",
            "3 distinct preceding characters N1+(•α)",
            "3 distinct following characters N1+(α•)",
            "4 distinct surrounding pairs N1+(•α•)",
            "2, 0, 1 next characters seen 1, 2, 3+ times N{1,2,3+}(α•)",
        ):
            assert count in screen
        assert "│ a 3 ▄" in screen
        assert "│ c 3 ▄" in screen
        assert "f = 9 − 7 + 1 = 3" in await user.press("g right right")
        assert "f = distinct symbols in BWT[7, 9] = 2" in await user.press("n")
        assert "N′{1,2,3+}(α•) = 2, 1, 0" in await user.press("end")


async def test_lookup_and_algorithm_2_and_figure_4():
    async with explorer() as user:
        await user.press("6")
        await user.enter("b")
        assert "l = 10" in await user.press("down down down enter")
        assert "bv[10] = 1" in await user.press("right")
        screen = await user.press("end")
        assert "N1+(•α•) = 0 + 1 × 4 = 4" in screen
        assert "the cache saves" in user.unwrapped
        screen = await user.press("g " + "right " * 10)
        assert "counts[4] = 3, 4, 3, 2, 0, 2, 1" in screen
        assert "The cache holds 9 of the 24 nodes" in await user.press("end")
        assert "the cache holds 9 nodes" in await user.press("escape z")


async def test_discounts_and_algorithm_4():
    async with explorer() as user:
        screen = await user.go_to("discounts")
        assert "1 lower 0.600 0.200 3.000 3 1 1 0" in screen
        assert "2–50 both 0.500 1.000 1.500 fallback" in screen
        assert "D2 = 2 − 3 × Y × 1 / 1 = 0.200" in screen
        assert "D2 would be negative, so D = 0.5, 1, 1.5" in await user.press("right")
        assert "D = 5 / (5 + 2 × 1) = 0.714" in await user.press("s")
        await user.press("enter " + "right " * 6)
        assert "No n-gram continues past the sentinel #" in plain(user.page.current.narration)
        assert "the edge to ‘abcabcabdbbc#$’" in plain(user.page.current.narration)
        assert "1 │ 2 0 2 0 │ 3 1 1 0" in await user.press("end")


async def test_score_shows_the_levels_and_their_shares():
    async with explorer("--order", 3) as user:
        screen = await user.press("8 tab home right right")
        assert "log10 −2.274 over 4 tokens, perplexity 3.70" in screen
        assert "matched 2 3 3 1" in screen
        assert "P(d | ab) = 0.2677" in screen
        assert "3 abd [5, 5] [3, 5]↺ c 1 3◆ 1, 1, 0 0.50* 1.50 0.2677 62%" in screen
        assert "2 bd [10, 10] [6, 10]↺ N1+ 1 4◆ 2, 1, 0 0.50* 2.00 0.2021 23%" in screen
        assert "p₃ = (1 − 0.5 + 1.5 × 0.2021) / 3 = 0.2677" in screen


async def test_algorithm_3_runs_on_into_the_next_word():
    async with explorer("--order", 3) as user:
        assert "p₀ = 1 / σ = 1 / 6 = 0.1667" in await user.press("8 home t")
        assert "= −0.177" in await user.press("end")
        screen = await user.press("right")
        assert "[b 78%]" in screen
        assert "step 1 of 26" in screen


async def test_reuse_and_cache_change_the_work_and_no_probability(force):
    def total_and_work(screen):
        lines = screen.splitlines()
        return [next(line for line in lines if start in line) for start in ("perplexity", "so far")]

    async with explorer("sample:force", "--order", 4) as user:
        screen = await user.press("8 tab home right right right right tab")
        assert screen.count("↺ reused") == 3
        seen = [total_and_work(screen)]
        screen = await user.press("r")
        assert screen.count("searched") >= 3
        seen += [total_and_work(screen), total_and_work(await user.press("c"))]
        assert len({total for total, _ in seen}) == 1
        assert len({work for _, work in seen}) == 3
        assert "0 cache hits" in seen[2][1]
        for keys, model in (("o", (5, "mkn")), ("O O s", (3, "kn"))):
            score = cstlm.Model(force, *model).score("The Force is strong with this one .")
            assert f"log10 −{-score:.3f}" in await user.press(keys)
        assert "[with " in user.screen


async def test_from_a_probability_down_to_the_bits_and_back(force):
    sentence = "The Force is strong with this one ."
    log10 = list(cstlm.Model(force, 4).full_scores(sentence))[4][0]
    counts, shorter = force.counts("is strong with"), force.counts("strong with")
    async with explorer("sample:force", "--order", 4) as user:
        store = user.page.store
        screens = [await user.press("8 tab home right right right right down")]
        assert f"P(with | Force is strong) = {10**log10:.4f}" in screens[-1]

        screens.append(await user.press("enter"))
        assert f"▶ count c N1+(• is strong with) {counts.left} ◆ cached" in screens[-1]
        screens.append(await user.press("enter"))
        assert f"▶ {counts.left} distinct preceding words N1+(•α) ◆ cached" in screens[-1]
        assert f"N1+(•α) distinct preceding words {counts.left} " in await user.press("enter end")
        assert (
            f"─ {counts.frequency} matches, with line numbers from ‘force’ ─"
            in await user.press("escape up enter")
        )
        screens[-1] = await user.press("escape up")

        screens.append(await user.press("enter"))
        symbol, row = store.words.symbol("is"), shorter.interval[1]
        rank = store.fm.bwt.rank(symbol, row + 1)
        assert f"RANK(BWT, {row}, is) − 1" in screens[-1]
        assert f"+ {rank} − 1 = {counts.interval[1]}" in screens[-1]

        assert f"RANK(BWT, {row}, is) = {rank}" in await user.press("enter end")
        screens.append(await user.press("home right right"))
        code = store.fm.bwt.code(symbol)
        looked_at, found = store.fm.bwt.rank_path(code, row + 1)[1:3]
        kind = "ones" if code[1] == "1" else "zeros"
        assert f"n = {kind} in the first {looked_at:,} bits = {found}" in screens[-1]

        screen = await user.press("enter")
        bits = store.fm.bwt.node_bits(code[:1], 0, looked_at)
        assert bits.count(code[1]) == found
        explanation = draw_frame(user.app.position, 140, 45).panes[-1].content.window(0, 5)
        totals = f"contain {bits.count('0'):,} zeros and {bits.count('1'):,} ones"
        assert totals in plain(" ".join(explanation))
        assert f"▶ {looked_at} ┃ {bits[-1]}" in screen
        assert screen.startswith("with › level 3 › counts › Search for ‘is strong with’ › RANK(")
        for earlier in reversed(screens):
            assert await user.press("escape") == earlier
