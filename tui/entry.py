"""Where the installed `cstlm-explore` starts."""

import gc
import sys

from cstlm.cli.entry import start


def main() -> int:
    # Collections would take a tenth of the time to the first frame, which is mostly imports.
    gc.set_threshold(50_000)
    # A move leaves and enters compiled code hundreds of times, and waits this long for each return.
    sys.setswitchinterval(0.0002)
    return start(f"{__package__}.main")
