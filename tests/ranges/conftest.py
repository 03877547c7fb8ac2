import pytest

from exactctm import load

ROAD = """
overlap = "{overlap}"
[parameters]
x = 0
[defaults]
free_flow_speed = 60
wave_speed = 20
jam_density = 400
capacity = 6000
[[cell]]
inflow = "{inflow}"
mainline_ratio = 0.75
[[cell]]
inflow = 600
[[incident]]
name = "crash"
cell = 1
remaining = 0.5
duration_minutes = 60
{crash}
"""
STALL = '[[incident]]\nname = "stall{0}"\ncell = 2\ncapacity = 5500\nrate = 0.1\nduration_minutes = 20\n'


@pytest.fixture
def crash_road(tmp_path):
    """Example 2, written with an incident. It is stable while the crash's rate times its hours is below 4.

    Stalls never matter to that, but eleven independent ones make the model unlisted.
    """

    def crash_road(crash="rate = 1", inflow="3600", stalls=0, overlap="independent"):
        path = tmp_path / "road.toml"
        text = ROAD.format(crash=crash, inflow=inflow, overlap=overlap)
        path.write_text(text + "".join(map(STALL.format, range(stalls))))
        return load(path)

    return crash_road
