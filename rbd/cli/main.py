"""The entry point. It imports little, so that Ctrl-C is in hand before the slow imports."""

from rbd.cli.interrupts import ending_at_once


def main() -> None:
    with ending_at_once():
        from rbd.cli.application import run

        run()
