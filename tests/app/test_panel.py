"""The live panel, on a pseudo-terminal."""

import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import termios
import unittest

from program import SFLINK, ProgramTest

ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


def watch(columns, until, **environment):
    """All that a clipping link writes to a terminal, interrupted once `until` has been shown."""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 40, columns, 0, 0))
    modes = termios.tcgetattr(screen)
    inherited = {k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "LC_ALL")}
    link = subprocess.Popen(
        [SFLINK, "link", "--unpaced", "--code", "stbc-qpsk", "--duration", "1e6", "--rx-level", "6"],
        stdout=subprocess.DEVNULL, stderr=terminal,
        env={**inherited, "TERM": "xterm", **environment})
    os.close(terminal)
    shown = b""
    try:
        while until.encode() not in shown and len(shown) < 1e6:
            shown += os.read(screen, 65536)
        link.send_signal(signal.SIGINT)
        while more := os.read(screen, 65536):
            shown += more
    except OSError:  # how a pseudo-terminal ends
        pass
    unchanged = termios.tcgetattr(screen) == modes
    os.close(screen)
    return shown.decode(), link.wait(timeout=100), unchanged


class Panel(ProgramTest):
    def test_shows_the_link_and_a_hint_then_clears(self):
        shown, status, unchanged = watch(100, "Condition", LC_ALL="C.UTF-8")
        for text in "SNR", "dBFS", "carrier", "TX1>RX0", "\u2588", "Queues", "Goodput", "Faults":
            self.assertIn(text, shown)
        self.assertIn("\x1b[33m! RX 0 is clipping: lower --rx-level", shown)
        self.assertRegex(shown, r"\x1b\[\d+A\x1b\[J$")
        self.assertEqual((status, unchanged), (0, True))

    def test_fits_a_narrow_window_without_colour_or_unicode(self):
        shown, status, _ = watch(30, "Condition", NO_COLOR="1", LC_ALL="C")
        self.assertNotRegex(shown, r"\x1b\[[0-9;]*m")
        self.assertTrue(shown.isascii())
        self.assertLess(max(map(len, ESCAPE.sub("", shown).splitlines())), 30)
        self.assertEqual(status, 0)


if __name__ == "__main__":
    unittest.main()
