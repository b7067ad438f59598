"""The optional dependencies."""

from importlib.util import find_spec

from rangeroots.base.errors import MissingExtra

_EXTRAS = {
    "pyganak": "exact",
    "pyapproxmc": "approximate",
    "pyunigen": "sampling",
    "distributed": "cluster",
    "pycryptosat": "cryptosat",
    "cpmpy": "cpmpy",
    "ortools": "cpsat",
    "pandas": "pandas",
}


def is_installed(package: str) -> bool:
    try:
        return find_spec(package) is not None
    except ImportError:
        return False


def require(package: str, feature: str) -> None:
    if not is_installed(package):
        advice = f"run `pip install {package}`, or install rangeroots[{_EXTRAS[package]}]"
        raise MissingExtra(f"{feature} needs {package}: {advice}")
