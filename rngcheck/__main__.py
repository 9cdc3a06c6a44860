"""`python -m rngcheck`."""

import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working directory first on the path, where a user's statistics.py would
    # be imported in place of the standard library's.
    if sys.path[0] == os.getcwd():
        sys.path.append(sys.path.pop(0))

    from rngcheck.cli.main import main

    main()
