"""One Python target under Atheris: `python -m fuzz.guided TARGET [LIBFUZZER'S ARGUMENTS]`."""

import sys
from importlib import import_module

if __name__ == "__main__":
    atheris = import_module("atheris")
    with atheris.instrument_imports(include=["rwsat_cli", "gzip"]):
        target = import_module(f"fuzz.{sys.argv[1]}")
        for seed in target.seeds():  # which also loads what the readers import late
            target.check(seed)
    atheris.Setup([sys.argv[0], *sys.argv[2:]], target.check)
    atheris.Fuzz()
