import copy
import pickle
import re

import numpy as np
import pytest
from toy import CONTROL, EOS, HEADER, OTHER_END, ROOT, SIZE, WORD, allowed, decode

import guided


def after(masker, text):
    matcher = masker.matcher()
    matcher.accept_text(text)
    return matcher


def takes(matcher, token):
    try:
        matcher.fork().accept(token)
    except guided.NotAllowedError:
        return False
    return True


@pytest.mark.parametrize("text", ["", "fun f(s: Str): Int =", 'fun f(s: Str): Int = len("', "fun f(s: Str): Int = 1"])
@pytest.mark.parametrize("padding", [0, 1, 100])
def test_every_form_of_the_mask_is_what_accept_takes(masker, text, padding):
    matcher = after(masker, text)
    want = [token for token in range(SIZE) if takes(matcher, token)]
    assert want and CONTROL not in want
    before = np.random.default_rng(0).random(SIZE + padding, np.float32)
    logits = before.copy()
    matcher.apply(logits)
    assert allowed(logits) == set(want)
    assert (logits[want] == before[want]).all()
    assert matcher.allowed_tokens().tolist() == want
    for dtype in np.int32, np.uint32:
        bitmask = np.ones((SIZE + 31) // 32 + padding, dtype)
        matcher.fill_bitmask(bitmask)
        assert [t for t in range(32 * len(bitmask)) if int(bitmask[t // 32]) >> t % 32 & 1] == want


def test_a_text_from_start_to_end_and_back(masker):
    matcher = masker.matcher()
    assert matcher.forced_text == "fun f(s: Str): Int ="
    for token in *HEADER, WORD[" len"], np.int64(ord("(")), WORD["s)"]:
        assert not matcher.is_complete
        matcher.accept(token)
    assert (matcher.text, matcher.is_complete, matcher.is_done) == ("fun f(s: Str): Int = len(s)", True, False)
    matcher.accept(EOS)
    assert matcher.is_done and matcher.is_complete
    assert matcher.allowed_tokens().tolist() == [EOS, OTHER_END]
    matcher.rollback(3)
    assert (matcher.text, matcher.is_done) == ("fun f(s: Str): Int = len", False)
    for tokens in 9, -1, 2**64 + 1:
        with pytest.raises(guided.BadInputError, match="cannot roll back"):
            matcher.rollback(tokens)
    assert matcher.text == "fun f(s: Str): Int = len"


@pytest.mark.parametrize("token", [ord("x"), EOS, CONTROL, SIZE, -1, 2**32 + ord("f")])
def test_a_refused_token_changes_nothing(masker, token):
    matcher = masker.matcher()
    with pytest.raises(guided.NotAllowedError):
        matcher.accept(token)
    assert matcher.text == "" and takes(matcher, ord("f"))


@pytest.mark.parametrize("fork", [guided.Matcher.fork, copy.copy, copy.deepcopy])
def test_a_fork_is_independent(masker, fork):
    matcher = after(masker, "fun f(s: Str): Int = ")
    other = fork(matcher)
    other.accept(ord("1"))
    matcher.accept(ord("2"))
    assert (matcher.text[-1], other.text[-1]) == ("2", "1")
    del matcher
    other.rollback(2)
    assert other.text == ""


def test_a_handle_cannot_go_to_another_process(masker):
    for value in masker, masker.vocabulary, masker.matcher():
        with pytest.raises(TypeError, match="lives in one process"):
            pickle.dumps(value)


def test_half_a_character(masker):
    matcher = after(masker, 'fun f(s: Str): Int = len("')
    matcher.accept(0xC3)
    assert matcher.text.endswith('"\ufffd')
    matcher.accept(0xA9)
    assert matcher.text.endswith('"é')


@pytest.mark.parametrize(
    "logits, error, message",
    [
        (np.zeros(SIZE), TypeError, "float32.*float64"),
        (np.zeros(SIZE, np.dtype(np.float32).newbyteorder()), TypeError, "float32"),
        ([0.0] * SIZE, TypeError, "not a list"),
        (np.zeros(SIZE // 2, np.float32), ValueError, "model's own"),
        (np.zeros((2, SIZE), np.float32), ValueError, "shape"),
        (np.zeros((), np.float32), ValueError, "shape"),
        (np.zeros(2 * SIZE, np.float32)[::2], ValueError, "contiguous"),
        (np.zeros(SIZE, np.float32)[::-1], ValueError, "contiguous"),
        (np.frombuffer(bytes(4 * SIZE), np.float32), ValueError, "read-only"),
    ],
)
def test_logits_that_cannot_be_masked_are_left_as_they_are(masker, logits, error, message):
    with pytest.raises(error, match=message):
        masker.matcher().apply(logits)
    assert not np.any(logits)


def test_a_short_bitmask(masker):
    with pytest.raises(guided.BadInputError, match="has 2 words"):
        masker.matcher().fill_bitmask(np.zeros(2, np.int32))


def test_a_batch_is_its_rows(masker, vocabulary):
    matchers = [masker.matcher(), None, after(guided.Masker(vocabulary, context="paper"), "fun f0(")]
    whole = np.zeros((3, 2, SIZE + 5), np.float32)
    bitmasks = np.zeros((3, (SIZE + 31) // 32), np.int32)
    guided.apply_batch(matchers, whole[:, -1])
    guided.fill_bitmask_batch(matchers, bitmasks)
    for row in 0, 2:
        assert allowed(whole[row, -1]) == set(matchers[row].allowed_tokens())
        assert (bitmasks[row] == matchers[row].fill_bitmask()).all()
    assert not whole[:, 0].any() and not whole[1].any() and not bitmasks[1].any()
    guided.apply_batch([], np.zeros((0, SIZE), np.float32))
    with pytest.raises(guided.BadInputError, match="contiguous"):
        guided.apply_batch(matchers, np.zeros((3, SIZE), np.float32, order="F"))


def test_a_large_batch(masker):
    text = "fun f(s: Str): Int = len(s) + 1"
    matchers = [after(masker, text[: i % len(text)]) for i in range(64)]
    logits = np.zeros((64, SIZE), np.float32)
    guided.apply_batch(matchers, logits)
    assert [allowed(row) for row in logits] == [set(matcher.allowed_tokens()) for matcher in matchers]


def test_a_batch_accepts_all_or_none(masker):
    matchers = [masker.matcher(), None, masker.matcher()]
    with pytest.raises(guided.NotAllowedError, match="row 2"):
        guided.accept_batch(matchers, [ord("f"), 0, ord("x")])
    guided.accept_batch(matchers, np.array([WORD["fun"], 0, ord("f")]))
    assert (matchers[0].text, matchers[2].text) == ("fun", "f")


@pytest.mark.parametrize("limit", [9, 10, 12, 30, 100])
def test_a_limit_never_cuts_a_function_off(masker, limit):
    lengths = set()
    for seed in range(20):
        matcher = masker.matcher(max_tokens=limit)
        lengths.add(len([token for token in decode(matcher, seed, end_bias=-1) if token not in (EOS, OTHER_END)]))
        guided.check(matcher.text)
    assert limit - 1 <= max(lengths) <= limit


def test_a_limit_that_nothing_fits(masker):
    with pytest.raises(guided.LimitError, match="the least that can is 9"):
        masker.matcher(max_tokens=8)
    with pytest.raises(guided.BadInputError):
        masker.matcher(max_tokens=0)


@pytest.mark.parametrize("template", ["", "self.volumes.all(v, ...)", "self.mode.matches(_) || ..."])
def test_random_rules_in_cel_are_well_typed(vocabulary, cel_context, template):
    masker = guided.Masker(vocabulary, template, cel_context)
    for seed in range(10):
        matcher = masker.matcher(max_tokens=60)
        decode(matcher, seed)
        try:
            guided.check(matcher.text, cel_context)
        except guided.IllTypedError as error:
            assert "cannot be installed" in str(error)  # well typed, but such as bool('x')


def test_options_narrow_the_language(vocabulary):
    masker = guided.Masker(vocabulary, "fun size(s: Str) = len(s)", hole="type")
    assert masker.matcher().forced_text == "fun size(s: Str): Int = len(s)"
    matcher = after(guided.Masker(vocabulary, "fun f(): Int = ...", max_length=np.int64(8)), "fun f(): Int = 1")
    assert not takes(matcher, WORD[" +"])
    after(guided.Masker(vocabulary, "fun f(): Int = ..."), "fun f(): Int = 1" + " + 1" * 50)  # as long as complete's
    with pytest.raises(guided.BadInputError, match="no option 'max_lenght'"):
        guided.Masker(vocabulary, max_lenght=3)
    with pytest.raises(guided.BadInputError, match="arity: want int, not the string"):
        guided.Masker(vocabulary, arity="two")


def test_the_loop_of_the_docs(toy_file, monkeypatch, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    monkeypatch.chdir(toy_file.parent)
    np.random.seed(0)
    exec(next(block for block in blocks if "matcher.apply" in block))  # noqa: S102
    assert capsys.readouterr().out.startswith("fun f(s: Str): Bool = ")
