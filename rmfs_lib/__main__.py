"""Where the ``rmfs`` command starts. It imports nothing slow until it can take Ctrl-C."""

import logging
import signal
import sys


def main() -> int:
    """The command's exit status. Ctrl-C ends it with one line, and a second Ctrl-C at once."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        logging.disable()  # or asyncio would list the tasks that were cut short
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        from rmfs_lib import cli

        return cli.main()
    except BaseException:  # a library may have turned the interrupt into an error of its own
        if not interrupted:
            raise
        print("rmfs: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python takes a moment to shut down


if __name__ == "__main__":
    sys.exit(main())
