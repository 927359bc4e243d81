"""`python -m nx_fixedmargins`."""

import sys

from nx_fixedmargins.cli import main

if __name__ == "__main__":
    sys.exit(main())
