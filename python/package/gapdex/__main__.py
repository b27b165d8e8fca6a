"""The `gapdex` command."""

import signal
import sys

from gapdex import _native


def main() -> None:
    """Runs the command, and exits with its code."""
    # Python's own handler would only note Ctrl-C, and wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["gapdex", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
