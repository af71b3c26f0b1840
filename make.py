"""Run one of the project's commands without make: `python make.py lab`."""

import sys

if sys.version_info < (3, 8):  # noqa: UP036
    sys.exit("error: this Python is too old. Install Python 3.13, and run this again.")

if __name__ == "__main__":
    from tasks.commands import main

    main(sys.argv[1:])
