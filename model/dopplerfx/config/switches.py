"""Settings that are off unless they are set, and that a user can set beside a method."""

from ..errors import DopplerfxError
from ..support.checks import check_bool
from .configuration import SWITCHES, Config, method_with


def switched_on(
    config: Config, method: str, option: str = "--method {}", /, **switches: object
) -> Config:
    """For that method if any is true, and else as it is. `option` is how the user chooses one."""
    wanted = {key: True for key, value in switches.items() if check_bool(key, value)}
    for key in wanted:
        if method != method_with(key):
            raise DopplerfxError(
                f"the method {method} has no {key}; use {option.format(method_with(key))}"
            )
    return config.replace(method=method, **wanted) if wanted else config


def switches_of(config: Config) -> dict[str, bool]:
    """Those that are on."""
    return {key: True for key in SWITCHES if getattr(config, key)}
