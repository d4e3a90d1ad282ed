"""Draws the README's pictures of the explorer. `make screenshots` runs it."""

import asyncio
import re
from pathlib import Path

from cstlm.tui.app import Explorer
from cstlm.tui.main import launch_of, make_parser

IMAGES = Path(__file__).parent / "images"
# Name: the command's arguments, the keys to press, and the size of the terminal.
PICTURES = {
    "score": (["sample:force", "--order", "4"], "right right right right", (124, 23)),
    "search": ([], "4 right right", (92, 24)),
    "rank": ([], "ctrl+t 5 right right", (92, 24)),
}


async def picture(arguments: list[str], keys: str, size: tuple[int, int]) -> str:
    app = Explorer(launch_of(make_parser().parse_args(arguments)))
    async with app.run_test(size=size) as pilot:
        for key in ["home", *keys.split(), "shift"]:
            while not app.is_idle:
                await pilot.pause(0.05)
            await pilot.press(key)
        await pilot.pause(0.2)
        svg = app.export_screenshot(title=" ".join(["cstlm-explore", *arguments]), simplify=True)
    # An image in a README may load nothing from elsewhere.
    return re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)


if __name__ == "__main__":
    for name, recipe in PICTURES.items():
        (IMAGES / f"{name}.svg").write_text(asyncio.run(picture(*recipe)), "utf-8")
