"""Draws the README's pictures of the explorer, and writes docs/glossary.md.

`make screenshots` runs this file. It uses the explorer's own layout code, so it needs no terminal.
"""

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
    rows = "".join(f"| {term.name} | {term.meaning} |\n" for term in all_terms())
    for marker in ("<s>", "</s>", "<unk>", "$"):  # Markdown would take these for markup.
        rows = rows.replace(marker, f"`{marker}`")
    return (
        "# Glossary\n\nThe explorer explains these on F1, and when you point at one. `make "
        "screenshots` writes this page from\n`cstlm/pages/glossary.toml`.\n\n"
        f"| Term | Meaning |\n|---|---|\n{rows}"
    )


if __name__ == "__main__":
    for name, (arguments, keys, size) in PICTURES.items():
        (DOCS / "images" / f"{name}.svg").write_text(draw_picture(arguments, keys, size), "utf-8")
    (DOCS / "glossary.md").write_text(glossary(), "utf-8")
