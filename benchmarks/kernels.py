"""Each hand-written kernel beside the library routine that it replaces."""

import os
import subprocess
import tempfile
from pathlib import Path

import scipy

ROOT = Path(__file__).parents[1]
FLAGS = "-std=c++17 -O3 -march=native -fno-math-errno -ffp-contract=fast -fcx-fortran-rules"


def main() -> None:
    sources = [*ROOT.glob("solver/core/algebra/*.cpp"), ROOT / "tests/core/algebra.cpp"]
    library = next(Path(f"{scipy.__path__[0]}.libs").glob("libscipy_openblas*"))
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "algebra")
        whole = "".join(f'#include "{source}"\n' for source in sources)
        build = [
            "c++",
            *FLAGS.split(),
            f"-I{ROOT}/solver/core",
            "-xc++",
            "-",
            "-ldl",
            "-o",
            program,
        ]
        subprocess.run(build, input=whole, text=True, check=True)
        subprocess.run(
            [program, library, "time"], check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        )


if __name__ == "__main__":
    main()
