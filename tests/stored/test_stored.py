"""Files that a release wrote must open in every later one. Add files here; never change them."""

from pathlib import Path

import pytest

from exactctm import check, load

CERTIFICATES = sorted(Path(__file__).parent.glob("*/*.json"))


def test_there_is_a_file_for_each_kind_of_proof():
    assert len(CERTIFICATES) >= 12


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.stem)
def test_stored_certificate_proves_its_stored_model(path):
    result = check(path, load(path.with_suffix(".toml")))
    assert result.valid, result.reason
