"""`exactctm limit`."""

from exactctm.analyses.limit import limit
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


def command(
    model: common.ModelPath,
    tolerance: common.Tolerance = "0.01",
    method: common.Method = "auto",
    certificate: common.CertificatePath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    inflow: common.Inflow = None,
    settings: common.Settings = None,
    columns: common.Columns = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Bracket the largest stable upstream inflow."""
    common.prepare_outputs(certificate, inputs=[model])
    loaded = common.read_model(model, inflow, settings, columns)
    with common.progress() as progress:
        result = limit(loaded, tolerance=tolerance, method=method, time_limit=time_limit, progress=progress)
    common.deliver(result, certificate, as_json, exact)
