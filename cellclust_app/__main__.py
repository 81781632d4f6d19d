"""`python -m cellclust_app` is the `cellclust` command."""

import sys

from cellclust_app.cli import main

if __name__ == "__main__":
    sys.exit(main())
