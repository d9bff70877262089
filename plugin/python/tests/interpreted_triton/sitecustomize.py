"""Lets vLLM's runner V2 run with no GPU, on Triton's interpreter. vLLM looks for a CPU backend, which PyPI lacks."""

import os

os.environ["TRITON_INTERPRET"] = "1"

from triton.backends import backends

backends["cpu"] = backends["nvidia"]  # the interpreter uses neither
