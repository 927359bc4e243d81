"""The full calibration table, as Markdown: `python -m tests.benchmarks.calibration`."""

from tests import data
from tests.inference import calibration
from tests.inference.calibration import FEW, MANY, METHODS, RULED_SPACES, SPACES

N_RUNS = 400
_TUNED_METHODS = ("mcmc", "mcmc, thin=1", "sis")


def _row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def _head(*cells):
    _row(*cells)
    print("|---" * len(cells) + "|")


def _marked(text, missed):
    return f"**{text} (missed)**" if missed else text


def small_spaces():
    _head(
        "Space", "Method", f"Rejects, {FEW} draws", f"Rejects, {MANY} draws", "Covers mean", "Covers p-value"
    )
    most = f"5% (at most {calibration.most_rejections(N_RUNS):.1%})"
    _row("*target*", "", most, most, *2 * ["{:.0%} to {:.0%}".format(*calibration.COVERAGE)])
    cells = [(space, method) for space in SPACES for method in METHODS]
    cells += [(space, method) for space in RULED_SPACES for method in ("mcmc", "sis")]
    for seed, (space, method) in enumerate(cells):
        rates = calibration.calibrate(calibration.truth(space), N_RUNS, seed, **METHODS[method])
        missed = calibration.misses(rates, N_RUNS, strict=True)
        _row(
            space, method, *(_marked(f"{rate:.1%}", name in missed) for name, rate in rates._asdict().items())
        )


def rhesus():
    _head("Method", "Null mean", "p-value")
    factor = calibration.SPREAD_FACTOR
    _row("*target*", *2 * [f"{1 / factor:.2f} to {factor:.2f}"])
    for method in _TUNED_METHODS:
        ratios = calibration.spread_ratios(999, **METHODS[method])
        _row(method, *(_marked(f"{ratio:.2f}", not calibration.spread_is_met(ratio)) for ratio in ratios))


if __name__ == "__main__":
    small_spaces()
    print()
    if data.FOLDER.is_dir():
        rhesus()
    else:
        print("The rhesus data is absent, so its table is left out.")
