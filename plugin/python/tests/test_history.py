"""What the logits processors share: masks that follow an engine's tokens."""

import numpy as np
import pytest
from toy import EOS, HEADER, OTHER_END, SIZE, WORD, allowed, decode

import guided
from guided._prompts import PromptLengths


def masks(matchers, history, logits=None):
    logits = np.zeros((len(matchers), SIZE), np.float32) if logits is None else logits
    guided.apply_batch(matchers, logits, history=history)
    return [allowed(row) for row in logits]


def test_a_mask_depends_only_on_the_history(masker):
    random = np.random.default_rng(1)
    texts = [decode(masker.matcher(max_tokens=40), seed) for seed in range(6)]
    matchers = [masker.matcher(max_tokens=40) for _ in range(4)]
    for _ in range(100):
        history = [texts[i][: random.integers(len(texts[i]) + 1)] for i in random.integers(6, size=4)]
        for tokens, got in zip(history, masks(matchers, history), strict=True):
            fresh = masker.matcher(max_tokens=40)
            for token in tokens:
                fresh.accept(token)
            assert got == set(fresh.allowed_tokens()) - {WORD[")\n//"]}


@pytest.mark.parametrize("tokens", [[ord("x")], [ord("x"), ord("f")], [*HEADER, ord("1"), EOS, 0, 0], [-1], [SIZE]])
def test_after_a_rejected_draft_or_the_end_only_an_end_is_allowed(masker, tokens):
    matcher = masker.matcher()
    assert masks([matcher], [tokens]) == [{EOS, OTHER_END}]
    assert masks([matcher], [[]]) == [set(masker.matcher().allowed_tokens())]


def test_nothing_but_the_function_gets_into_the_engines_text(toy_file):
    masker = guided.Masker(guided.Vocabulary.from_file(toy_file, stop_tokens=[OTHER_END]), "fun f(s: Str): Int = ...")
    call = [*HEADER, WORD["len("], ord("s")]
    inside, whole = masks([masker.matcher(), masker.matcher()], [call, [*call, ord(")")]])
    assert WORD[")\n"] in inside and WORD[")\n//"] not in inside
    assert OTHER_END in whole and EOS not in whole


def test_an_engine_that_bans_the_end_still_gets_a_token(masker):
    logits = np.ones((2, SIZE), np.float32)
    logits[:, [EOS, OTHER_END]] = -np.inf
    whole = [*HEADER, ord("1")]
    may_go_on, ended = masks([masker.matcher(), masker.matcher()], [whole, [*whole, ord("\n")]], logits)
    assert EOS not in may_go_on and ended == {EOS, OTHER_END}


def test_a_history_of_another_size(masker):
    with pytest.raises(guided.BadInputError, match="2 rows for 1"):
        masks([masker.matcher()], [[], []])


def test_where_the_prompt_ends():
    prompts = PromptLengths()
    for rows, want in [
        ([[1, 2, 3]], 3),
        ([[7]], 1),  # another sequence of the batch
        ([[1, 2, 3, 4]], 3),
        ([[7, 4]], 1),
        ([[1, 2, 3, 4, 5]], 3),
        ([[1, 2, 3, 6]], 3),  # a draft was rejected
        ([[1, 2, 3, 6, 1], [1, 2, 3, 4, 1]], 3),  # beams
        ([[1, 2, 3]], 3),  # the same prompt again
        ([[1, 2, 3, 4, 5, 8, 9]], 7),  # the next turn of a chat
        ([[1, 2]], 2),
    ]:
        assert prompts.find(np.array(rows)) == want, rows


def test_a_long_generation_outlasts_what_is_remembered(monkeypatch):
    monkeypatch.setattr("guided._prompts._REMEMBERED", 4)
    prompts = PromptLengths()
    assert {prompts.find(np.arange(length)[None]) for length in range(3, 50)} == {3}
    assert len(prompts._recent) + len(prompts._older) <= 10
