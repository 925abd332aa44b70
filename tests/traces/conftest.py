import logging

import pytest

from vispy_rt import traces


@pytest.fixture
def read_text(tmp_path, caplog):
    """Reads text or bytes as a file. `.warnings` and `.said` hold what the last read logged."""

    def read(content, **options):
        path = tmp_path / "trace.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        caplog.clear()
        with caplog.at_level(logging.INFO, "vispy_rt"):
            found = traces.read(path, **options)
        said = [(r.levelno, r.getMessage().replace(str(path), "")) for r in caplog.records]
        read.said = "\n".join(message for _, message in said)
        read.warnings = "\n".join(message for level, message in said if level >= logging.WARNING)
        return found

    return read
