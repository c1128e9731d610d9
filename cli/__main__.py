"""The start of the `loadlang` process."""

import atexit
import gc
import sys


def start() -> int:
    # Imports make many objects and no garbage: collecting less saves a fifth of a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    from loadlang.cli.main import main

    return main()


if __name__ == "__main__":
    sys.exit(start())
