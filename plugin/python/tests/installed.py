"""The main job, which scripts/test-install runs on each clean installation."""

import importlib.metadata
import json
import sys
import tempfile
from pathlib import Path

import guided

sys.path.append(str(Path(__file__).parent))
from toy import decode, tokenizer_json

package = Path(guided.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert {d.name for d in importlib.metadata.distributions()} == {"guided", "numpy"}
assert {"py.typed", "guided.h", "THIRD-PARTY-LICENSES"} <= {file.name for file in package.iterdir()}

with tempfile.NamedTemporaryFile("w") as file:
    json.dump(tokenizer_json(), file)
    file.flush()
    vocabulary = guided.Vocabulary.from_file(file.name)
matcher = guided.Masker(vocabulary, "fun f(s: Str): Bool = ...", context="std").matcher(max_tokens=30)
decode(matcher, seed=0)
print(guided.check(matcher.text))
