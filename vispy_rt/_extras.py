"""Optional dependencies."""

import importlib.util


class MissingExtraError(ImportError):
    """A feature needs an extra that is not installed."""


def require(extra: str, *modules: str) -> None:
    """Raise an error that names the extra, unless all of `modules` can be imported."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise MissingExtraError(
                f"{module} is missing: install the '{extra}' extra "
                f'(in a checkout: pip install ".[{extra}]")'
            )
