"""`smoketrace compile`."""

import os
from typing import Annotated

import typer


def compile_kernels(
    background: Annotated[bool, typer.Option("--background", help="Run on one core, at a low priority.")] = False,
) -> None:
    """Compile the tracer and the other fast loops now, so that their first use does not wait."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from seismo_core.basics import THREADS
    from seismo_core.synthetic import warming

    if background:
        os.environ[THREADS] = "1"
        if hasattr(os, "nice"):
            os.nice(10)
        for compile_part in warming.PARTS.values():
            compile_part()
    else:
        with ProcessPoolExecutor(len(warming.PARTS), get_context("spawn")) as pool:
            for future in [pool.submit(compile_part) for compile_part in warming.PARTS.values()]:
                future.result()
    warming.note_warm()
