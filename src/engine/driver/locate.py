"""Says whether this interpreter has the engine, and makes the named pipes that Node cannot make itself.

Prints one JSON object: the modules that are missing, and the variables that the ranks need in their environment.
"""
from __future__ import annotations

import glob
import importlib.util
import json
import os
import sys

# Without its development packages, Debian leaves it to these variables to choose one of several builds.
DEBIAN_BUILDS = {
    'petsc4py': ('PETSC_DIR', '/usr/lib/petscdir/petsc*/*-real'),
    'slepc4py': ('SLEPC_DIR', '/usr/lib/slepcdir/slepc*/*-real'),
}


def debian_build(module: str) -> dict[str, str]:
    if module not in DEBIAN_BUILDS or not sys.prefix == sys.base_prefix == '/usr':
        return {}
    variable, pattern = DEBIAN_BUILDS[module]
    builds = [build for build in glob.glob(pattern) if os.path.isdir(f'{build}/lib/python3/dist-packages/{module}')]
    return {variable: max(builds)} if builds else {}


def main(pipes: list[str]) -> None:
    missing: list[str] = []
    environment: dict[str, str] = {}
    for module in ('slepc4py', 'petsc4py', 'mpi4py', 'numpy'):
        if importlib.util.find_spec(module):
            continue
        build = debian_build(module)
        environment.update(build)
        if not build:
            missing.append(module)
    for path in [] if missing else pipes:
        os.mkfifo(path, 0o600)
    print(json.dumps({'python': sys.executable, 'missing': missing, 'environment': environment}))


if __name__ == '__main__':
    main(sys.argv[1:])
