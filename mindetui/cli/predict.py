"""The command `mindetui predict`, which computes distributions from theory."""

from typing import TYPE_CHECKING, Annotated

from mindetui.cli.common import options
from mindetui.words.numbers import brief

if TYPE_CHECKING:
    from rich.console import Console

    from engine.theory.distribution_map import Prediction

EXAMPLES = options.examples(
    "mindetui predict --figure theory.pdf",
    "mindetui predict --set n_nuc=3 --out theory.csv --curves densities.csv",
)

LABELS = {
    "amplitude": "Amplitude (µm)",
    "half_period": "Half period, capping to capping (s)",
    "period": "Period, capping to capping (s)",
    "paper_half_period": "Half period, as in the paper (s)",
    "paper_period": "Period, the paper's convolution (s)",
}


def predict(
    *,
    mesh: Annotated[
        int, options.option(None, "Mesh points; 5000 needs 2.5 GB.", metavar="N")
    ] = 400,
    files: options.ResultFiles,
    model: options.Model,
) -> None:
    """Compute the distributions of amplitude and period from theory."""
    from engine.theory import distribution_map
    from mindetui.charts.pictures.theory import prediction_charts
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common.console import progress_bar, results
    from mindetui.words.setups import describe

    parameters = model.parameters()
    files.check(model)
    with progress_bar("Integrating", None):
        prediction = distribution_map.predict(parameters, mesh)
    charts = prediction_charts(prediction)
    files.write(prediction.row(), charts, prediction, parameters.as_dict())

    console = results([files.out, files.curves])
    console.print(f"Distribution map: {describe(parameters)}\n", style="bold")
    for chart in charts[:2]:
        print_chart(console, chart, height=12)
    if prediction.distributions:
        _print_figures(console, prediction)
    for warning in prediction.warnings:
        console.print(f"Warning: {warning}", style="bold")
    if not prediction.warnings:
        console.print(prediction.accuracy)


def _print_figures(console: "Console", prediction: "Prediction") -> None:
    from mindetui.cli.common.console import table

    figures = table("", "mean", "sd")
    for name, label in LABELS.items():
        distribution = prediction.distributions[name]
        figures.add_row(label, brief(distribution.mean, 5), brief(distribution.sd, 4))
    console.print(figures, "")
    console.print(
        f"Regular fraction {prediction.regular_fraction:.4f}. "
        f"{'Converged' if prediction.converged else 'Not converged'} after "
        f"{len(prediction.iterates) - 1} iterations on {prediction.mesh} points; the last moved "
        f"{brief(prediction.change or 0, 1)} of the probability."
    )
