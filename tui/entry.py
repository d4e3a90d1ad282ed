"""The entry point of the installed `cstlm-explore` command. The command itself is in `main.py`."""

import sys

from cstlm.cli.entry import start


def main() -> int:
    # One move calls compiled code hundreds of times, and each call may wait a whole switch interval
    # to get the GIL back. A short interval keeps the explorer responsive.
    sys.setswitchinterval(0.0002)
    return start(f"{__package__}.main")
