import pytest

from exactctm.analyses.sweep import running
from exactctm.analyses.sweep.study import evaluate


class Worker:
    """Stands in for the pool of processes. `answer` can be replaced, and `asked` lists the points."""

    def __init__(self):
        self.answer, self.asked = evaluate, []

    def __call__(self, study, points, jobs):
        for point in points:
            self.asked.append(point)
            yield point, self.answer(study, point)


@pytest.fixture
def worker(monkeypatch):
    worker = Worker()
    monkeypatch.setattr(running, "locally", worker)
    return worker
