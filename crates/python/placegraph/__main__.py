"""The `placegraph` command, which is in the same compiled code as the module."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # Python would only take note of Ctrl-C, and act on it when the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["placegraph", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
