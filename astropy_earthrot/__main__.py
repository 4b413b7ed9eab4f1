"""``python -m astropy_earthrot``: the same as the ``earthrot`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
