"""Write the sets that are committed in `vectors/`."""

from pathlib import Path

from dopplerfx.config import METHODS, Config
from dopplerfx.support.output import atomic_folder
from dopplerfx.vectors import suite
from dopplerfx.vectors.writer import write_set


def main() -> None:
    with atomic_folder(Path(__file__).parent.parent / "vectors") as folder:
        for method in METHODS:
            full, small, odd = (
                Config.load(name).replace(method=method) for name in ("default", "small", "odd")
            )
            for name, config, stimulus in (
                (
                    "default",
                    full,
                    suite.fading(
                        full, suite.paper_scenario(full, 400, 15), suite.usual_length(full), 1
                    ),
                ),
                ("small", small, suite.full_scale(small, suite.usual_length(small), 1)),
                ("odd", odd, suite.gaps(odd, suite.usual_length(odd), 1)),
            ):
                place = folder / f"{method}_{name}_{stimulus.name}"
                write_set(place, config, stimulus.words, stimulus.source)


if __name__ == "__main__":
    main()
