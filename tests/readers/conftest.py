import pytest

from exactctm import InputError, load


@pytest.fixture
def read(tmp_path):
    """Write a file, and any others beside it, and load it."""

    def read(content, name="model.toml", beside=(), **options):
        for file, data in {name: content, **dict(beside)}.items():
            (tmp_path / file).write_bytes(data.encode() if isinstance(data, str) else data)
        return load(tmp_path / name, **options)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return refusal
