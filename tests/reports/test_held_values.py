"""A search along inflows says which values it holds, though the model defines them from those inflows."""

import pytest

from exactctm import example, limit, meter, region, throughput


@pytest.mark.parametrize("question", [limit, meter, throughput])
def test_a_value_that_follows_the_inflow_is_named(question):
    plain = example("example1")
    following = plain.with_values(inflow_2="inflow_1/2")
    assert "keep their present values here: inflow_2." in " ".join(
        question(following, method="min-cut").text().split()
    )
    assert "present values" not in question(plain, method="min-cut").text()


def test_an_inflow_that_varies_itself_is_not_held():
    model = example("example1").with_values(inflow_2="inflow_1/2", length_2="inflow_2/2000")
    text = region(model, method="min-cut", tolerance=0.5).text()
    assert "keep their present values here: length_2." in " ".join(text.split())
