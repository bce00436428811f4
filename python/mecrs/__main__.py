"""`python -m mecrs`."""

import sys

from _mecrs_command import main

if __name__ == "__main__":
    sys.exit(main())
