"""The `pintscope` command."""

import signal
import sys

from ._native import command_line


def main() -> None:
    # Python's own handler would wait until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(command_line(["pintscope", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
