"""Every release must decode what earlier ones sent. Add to tests/recordings; never remake them."""

import json
import unittest

from program import SOURCE, ProgramTest

RECORDINGS = SOURCE / "tests" / "recordings"


class Recordings(ProgramTest):
    def test_each_frame_gives_the_message(self):
        message = (RECORDINGS / "message.txt").read_bytes()
        paths = sorted(RECORDINGS.glob("*.sigmf-meta"))
        self.assertGreaterEqual(len(paths), 8)
        for path in paths:
            with self.subTest(path.name):
                frames = len(json.loads(path.read_text())["annotations"])
                report = self.report("rx", path, "--out", path.stem)
                self.assertEqual(report["frames_ok"], frames)
                self.assertEqual((self.folder / path.stem).read_bytes(), frames * message)


if __name__ == "__main__":
    unittest.main()
