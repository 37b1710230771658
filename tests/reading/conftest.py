import pytest

from alphaquilt.reading.text import blocks


@pytest.fixture
def write(tmp_path):
    def write(content, name="cells.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(params=[1 << 22, 7], ids=["one block", "tiny blocks"])
def any_block_size(request, monkeypatch):
    """Tiny blocks cut the text inside line ends, characters and quoted cells."""
    monkeypatch.setattr(blocks, "BLOCK_BYTES", request.param)
