"""What the tests on real engines have in common. SmolLM2 is so hot here that by itself it writes nonsense."""

import guided

TEMPERATURE = 2.0
MAX_TOKENS = 24
DESCRIPTIONS = ["// is s long?\n", "// the square of n\n", "// a rule\n"]


def tasks(cel_context):
    """Returns a template and a context for each syntax. CEL's has no room for what only cel-go refuses: bool('x')."""
    return [
        ("fun f(s: Str): Bool = ...", "std"),
        ("", "paper"),
        ("self._ _ _ || self.volumes.all(v, v._ _ _)", cel_context.read_text()),
    ]


def assert_all_pass(texts, contexts):
    for text, context in zip(texts, contexts, strict=True):
        guided.check(text, context)
    assert len(set(texts)) > len(texts) / 2
