"""The command `wakeloom`, with plugins in Python."""

import os
import signal
import sys
from pathlib import Path

from . import _core


def main() -> int:
    """Runs the command in `sys.argv`, and returns its exit status."""
    os.environ["WAKELOOM_PYTHON"] = sys.executable
    # The commands handle signals as the native program does.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_program(Path(_core.__file__).with_name("launch"), [os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
