"""Write the sets that are committed in `vectors/`."""

from collections.abc import Iterator
from pathlib import Path

from dopplerfx.config import METHODS, Config
from dopplerfx.methods.refined import BURSTS
from dopplerfx.support.output import OutputFolder
from dopplerfx.vectors import suite, upsets
from dopplerfx.vectors.writer import write_set


def committed_sets() -> Iterator[tuple[str, Config, suite.Stimulus]]:
    for method in METHODS:
        full, small, odd = (
            Config.load(name).replace(method=method) for name in ("default", "small", "odd")
        )
        yield "odd", odd, suite.gaps(odd, suite.usual_length(odd), 1)
        if "window" in full.foreign_settings:  # a window's streams would take megabytes
            scenario = suite.paper_scenario(full, 400, 15)
            yield "default", full, suite.fading(full, scenario, suite.usual_length(full), 1)
            yield "small", small, suite.full_scale(small, suite.usual_length(small), 1)
    guarded = Config.load("small").replace(method="spectral", guard=True)
    yield "guarded", guarded, upsets.missing_rows(guarded, suite.usual_length(guarded), 1)
    yield "bursts", BURSTS, suite.gaps(BURSTS, suite.usual_length(BURSTS), 1)


def main() -> None:
    with OutputFolder(Path(__file__).parent.parent / "vectors", True, "vectors").staged() as folder:
        for name, config, stimulus in committed_sets():
            place = folder / f"{config.method}_{name}_{stimulus.name}"
            write_set(place, config, stimulus.words, stimulus.source)


if __name__ == "__main__":
    main()
