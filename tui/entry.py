"""Where the installed `cstlm-explore` starts."""

import sys

from cstlm.cli.entry import start


def main() -> int:
    # A move leaves and enters compiled code hundreds of times, and waits this long for each return.
    sys.setswitchinterval(0.0002)
    return start(f"{__package__}.main")
