"""Draws the README's pictures of the explorer, and writes docs/glossary.md.

`make screenshots` runs this file. It uses the explorer's own layout code, so it needs no terminal.
"""

import re
from itertools import groupby
from pathlib import Path

from cstlm.draw.svg import as_svg
from cstlm.pages.glossary import all_terms
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser

DOCS = Path(__file__).parent
# Each picture has the arguments of `cstlm-explore`, the keys to press, and the terminal's size.
PICTURES = {
    "home": (["sample:force"], "", (80, 24)),
    "flow": (["--sentence", "abd", "--order", "3"], "comma", (80, 24)),
    "figure2": ([], "right right", (136, 24)),
}


def draw_picture(arguments: list[str], keys: str, size: tuple[int, int]) -> str:
    """Return the explorer's screen as SVG, after pressing the space-separated `keys`."""
    launch = launch_from_arguments(make_parser().parse_args(arguments))
    position = launch.start(launch.recipe).outcome.result()
    for key in keys.split():
        position = position.press(key)
    return as_svg(screen_lines(position, *size), dark=True)


def glossary() -> str:
    """Return the explorer's glossary as a Markdown page."""
    tables = "".join(
        f"\n## {group}\n\n| Term | Meaning |\n|---|---|\n"
        + "".join(f"| {term.name} | {term.meaning} |\n" for term in terms)
        for group, terms in groupby(all_terms(), lambda term: term.group)
    )
    return (
        "# Glossary\n\nThe explorer explains these terms when you press F1, or point at one with "
        "the mouse.\n`make screenshots` generates this page from `cstlm/pages/glossary.toml`.\n"
    ) + re.sub(r"⟨\$⟩|</?s>|<unk>|\$", r"`\g<0>`", tables)  # Markdown would take these for markup.


if __name__ == "__main__":
    for name, (arguments, keys, size) in PICTURES.items():
        (DOCS / "images" / f"{name}.svg").write_text(draw_picture(arguments, keys, size), "utf-8")
    (DOCS / "glossary.md").write_text(glossary(), "utf-8")
