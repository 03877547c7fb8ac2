"""No answer about another model: whatever takes a model accounts for a day and for meters, or refuses them.

To account for one is to give different answers on two roads that differ only in it. To refuse it is to say
who refuses, and why. A new command or function fails here until it has an entry.
"""

import inspect
from functools import partial

import pytest

import exactctm as ctm
from exactctm import Box, Day, Incident, InputError, Meter, Model, strategies
from exactctm.analyses.sweep import running
from exactctm.analyses.sweep.study import evaluate
from exactctm.cli import COMMANDS
from exactctm.reports.plots import figures

ROAD = Model(
    length=5,  # long cells and brief incidents keep the simulations quick
    free_flow_speed=60,
    wave_speed=20,
    jam_density=400,
    capacity=6000,
    inflow=[3000, 2400],
    mainline_ratio=[0.75, 1],
    incidents=[Incident(name="crash", cell=2, remaining=0.6, rate=2, duration_minutes=3)],
)
PAIRS = {
    "day": [ROAD.with_day(Day(time=[0, 7, 9], inflow_1=[1000, peak, 2000])) for peak in (3500, 4500)],
    "meters": [
        ROAD.with_meters([Meter(cell=2, law="alinea", min_rate=least, max_rate=greatest)])
        for least, greatest in ((240, 2600), (2000, 3300))
    ],
}
CAUSES = {"day": "model has a day", "meters": "model has meters"}
LOG = "start,duration_minutes\n" + "".join(f"2024-03-{j:02} 08:00,{20 + j}\n" for j in range(1, 21))
STAYS = [("normal", 7.5), ("crash", 0.25)]

NONE, DAY, BOTH = (), ("day",), ("day", "meters")
WITHOUT_A_MODEL = {"example", "audit"}
# Each line, what it refuses, and the name in that refusal.
LINES = [
    ("show ROAD --json", NONE, ""),
    ("fit log.csv --remaining 0.5 --model ROAD --out out.toml", NONE, ""),
    ("certify ROAD --json", NONE, ""),
    ("certify ROAD --method min-cut --json", NONE, ""),
    ("certify ROAD --set demand_factor=0.5..1 --certificate out.json", NONE, ""),
    ("certify ROAD --method paper", BOTH, "method 'paper'"),
    ("certify ROAD --method paper --set demand_factor=0.5..1", BOTH, "method 'paper'"),
    ("certify ROAD --box 0..inf,0..400", BOTH, "box"),
    ("certify ROAD --witness-a 10,17 --witness-b 1e-4", BOTH, "witness"),
    ("limit ROAD --json", NONE, ""),
    ("limit ROAD --vary capacity_2=3000..6000 --json", NONE, ""),
    ("limit ROAD --method paper", BOTH, "method 'paper'"),
    ("limit ROAD --method paper --vary capacity_2=3000..6000", BOTH, "method 'paper'"),
    ("meter ROAD --method min-cut --json", DAY, "meter"),
    ("throughput ROAD", BOTH, "throughput"),
    ("region ROAD", BOTH, "region"),
    ("sweep ROAD --grid capacity_2=6000:6000:1 --limit --out out.csv --json", NONE, ""),
    ("sweep ROAD --grid capacity_2=6000:6000:1 --delay --out out.csv", BOTH, "sweep"),
    ("sweep ROAD --grid capacity_2=6000:6000:1 --method paper --out out.csv", BOTH, "method 'paper'"),
    ("check proof.json --model ROAD --json", NONE, ""),
    ("day ROAD --incident crash,07:00,60 --json", NONE, ""),
    ("delay ROAD --tolerance 0.9 --json", NONE, ""),
    ("reliability ROAD --tolerance 0.9 --json", NONE, ""),
    ("compare ROAD --change capacity_2=6500 --tolerance 0.9 --json", NONE, ""),
    ("simulate ROAD --hours 480 --json", NONE, ""),
    ("report ROAD --out page.html --projects projects.toml --tolerance 0.9 --json", NONE, ""),
    ("derive ROAD --of cut_margin --symbols capacity_1 --json", NONE, ""),
    ("derive ROAD --of gamma_1", BOTH, "derive"),
    ("sensitivity ROAD --of cut_margin --wrt capacity_1 --json", NONE, ""),
    ("sensitivity ROAD --of delay_bound", BOTH, "sensitivity"),
]


def saved(model):
    ctm.save(model, "out.toml")
    return ctm.load("out.toml")


def fitted(model):
    return ctm.fit("log.csv", model=model, remaining=0.5).model


# By name: a call, and what it refuses. The refusal has the last part of that name.
CALLS = {
    "save": (saved, NONE),
    "fit": (fitted, NONE),
    "check": (lambda model: ctm.check("proof.json", model), NONE),
    "certify": (ctm.certify, NONE),
    "certify.box": (partial(ctm.certify, box=Box([0, 0], [None, 400])), BOTH),
    "certify_range": (lambda model: ctm.certify_range(model, {"demand_factor": (0.5, 1)}).certificate, NONE),
    "limit": (ctm.limit, NONE),
    "meter": (partial(ctm.meter, method="min-cut"), DAY),
    "throughput": (ctm.throughput, BOTH),
    "region": (ctm.region, BOTH),
    "sweep": (partial(ctm.sweep, grid={"capacity_2": [6000]}, limit=True), NONE),
    "day": (partial(ctm.day, incidents=[("crash", "07:00", 60)]), NONE),
    "derive": (partial(ctm.derive, of="cut_margin", symbols="capacity_1"), NONE),
    "sensitivity": (partial(ctm.sensitivity, of="cut_margin", wrt="capacity_1"), NONE),
    "trajectory": (partial(ctm.trajectory, path=STAYS), BOTH),
    "integral_curve": (lambda model: ctm.integral_curve(model, STAYS).densities.tolist(), NONE),
    "Model.flows": (lambda model: model.flows("normal", [50, 50]), BOTH),
    "Model.vector_field": (lambda model: model.vector_field("normal", [50, 50]), BOTH),
    "strategies.inflows": (strategies.inflows, BOTH),
    "strategies.states": (partial(strategies.states, where="inside"), BOTH),
}
# These simulate at length, so each runs only once: through its command, which does nothing but call it.
BY_ITS_COMMAND = {"delay", "reliability", "compare", "simulate", "report"}
# These draw inputs for tests, and say nothing about the road.
DRAWS = {"days", "metered_models", "mode_paths"}

each_feature = pytest.mark.parametrize("feature", PAIRS)


@pytest.fixture
def folder(tmp_path, monkeypatch, feature):
    """It has a log, a project, and a certificate about the first road of the pair.

    To save time, sweeps run in this process, and plots are blank.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "locally", lambda study, at, _: ((x, evaluate(study, x)) for x in at))
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "projects.toml").write_text('[[project]]\nname = "wider"\nchange = ["capacity_2=6500"]\n')
    monkeypatch.setattr(figures, "plot", lambda *_: figures.new_figure(1, 1))
    ctm.certify(PAIRS[feature][0]).certificate.save("proof.json")
    return tmp_path


def takes_a_model(module):
    functions = {name: getattr(module, name) for name in module.__all__}
    return {
        name
        for name, function in functions.items()
        if inspect.isfunction(function) and "model" in inspect.signature(function).parameters
    }


def test_everything_that_takes_a_model_has_an_entry():
    assert {line.split()[0] for line, _, _ in LINES} == set(COMMANDS) - WITHOUT_A_MODEL
    assert takes_a_model(ctm) - BY_ITS_COMMAND <= set(CALLS)
    assert {f"strategies.{name}" for name in takes_a_model(strategies) - DRAWS} <= set(CALLS)


@each_feature
@pytest.mark.parametrize(("line", "refused", "name"), LINES, ids=[line for line, _, _ in LINES])
def test_a_command(run, folder, feature, line, refused, name):
    def answer(model):
        ctm.save(model, "road.toml")
        status, out, errors = run(*line.replace("ROAD", "road.toml").split())
        written = [path for path in folder.glob("out.*") if path.is_file()]
        texts = [path.read_text() for path in written if path.suffix != ".csv"]
        for path in written:
            path.unlink()
        return status, [out, *texts], errors

    status, first, errors = answer(PAIRS[feature][0])
    if feature in refused:
        assert (status, first) == (2, [""]) and name in errors and CAUSES[feature] in errors
        return
    other_status, second, _ = answer(PAIRS[feature][1])
    assert (status, other_status) == (0, int(line.startswith("check"))) and first != second


@each_feature
@pytest.mark.parametrize("name", CALLS)
def test_a_function(folder, feature, name):
    call, refused = CALLS[name]
    if feature in refused:
        with pytest.raises(InputError) as refusal:
            call(PAIRS[feature][0])
        assert name.split(".")[-1] in str(refusal.value) and CAUSES[feature] in str(refusal.value)
        return
    results = list(map(call, PAIRS[feature]))
    first, second = (result.to_json() if hasattr(result, "to_json") else result for result in results)
    assert first != second
