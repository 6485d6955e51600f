from wavebie.cli.examples import examples
from wavebie.plot.draw.charts.convergence import convergence_figure
from wavebie.studies.sweep import ConvergenceSweep


def test_an_error_that_has_stalled_is_drawn_flat():
    study = ConvergenceSweep.plan(examples()["paper-1"], ["M=16"], {"N": [2, 3]}).run()
    for axes in convergence_figure(study).axes:
        low, high = axes.get_ylim()
        assert high / low > 99
