"""Where the installed `cstlm-explore` starts."""

from cstlm.cli.entry import start


def main() -> int:
    return start(f"{__package__}.main")
