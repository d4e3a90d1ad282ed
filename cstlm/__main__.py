"""Makes `python -m cstlm` run the `cstlm` command."""

import sys

from cstlm.cli.entry import main

if __name__ == "__main__":
    sys.exit(main())
