"""The command that `l` gives reopens the same screen, for every page."""

from contextlib import suppress

import pytest

import cstlm
from cstlm.tui.command_line import command_for
from cstlm.tui.views import VIEWS

from addresses import ONLY_THE_CURSOR, check_round_trip, start

PAGES = [page for view in VIEWS for page in view.pages]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """The arguments that open each kind of model."""
    folder = tmp_path_factory.mktemp("addresses")
    (folder / "test.txt").write_text(
        "The Force is tea .\nThe pilot says that the ship is fast enough .\nA boy sleeps .\n"
    )
    cstlm.Model("sample:force", 3).write_arpa(folder / "force.arpa")
    cstlm.mix(["sample:force", "sample:hong-kong"]).save(folder / "mix.toml")
    test = ["--test", folder / "test.txt"]
    return {
        "figure2": [],
        "force": ["sample:force", "--order", "4", *test],
        "arpa": [folder / "force.arpa", *test],
        "mixture": [folder / "mix.toml"],
    }


@pytest.mark.parametrize(
    "kind", [page for page in PAGES if "neural" not in page.name], ids=lambda page: page.name
)
def test_every_page_reopens_from_its_command(sources, kind):
    checked = 0
    for arguments in sources.values():
        launch, first = start(*arguments)
        if not kind.is_offered(first.session):
            continue
        position = first.to_page(kind.name)
        check_round_trip(launch, position.page)
        own_keys = [key.key for key in position.page.extra_keys()]
        for key in ["right", "down", "right", *([] if kind.name in ONLY_THE_CURSOR else own_keys)]:
            with suppress(cstlm.Error):
                moved = position.without_message().press(key)
                if moved.page is position.page or moved.request or kind.name == "lessons/practice":
                    continue
                check = moved.page
                position = moved if moved.page.name == kind.name else position
                try:
                    check_round_trip(launch, check)
                except cstlm.Error as error:
                    pytest.fail(f"after {key}: {command_for(check, launch)}: {error}")
        checked += 1
    assert checked
