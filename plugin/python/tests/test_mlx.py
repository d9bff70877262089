"""mlx-lm itself, with SmolLM2."""

import re
import subprocess
import sys

import mlx.core as mx
import mlx_lm
import pytest
from live import DESCRIPTIONS, MAX_TOKENS, TEMPERATURE, assert_all_pass, tasks
from mlx_lm.generate import BatchGenerator
from mlx_lm.models import llama
from mlx_lm.sample_utils import make_sampler
from toy import ROOT

import guided

HOT = make_sampler(TEMPERATURE)


@pytest.fixture(scope="module")
def loaded(stack):
    model, tokenizer = mlx_lm.load(str(stack("models/smollm2")))
    return model, tokenizer, guided.Vocabulary.from_tokenizer(tokenizer)


@pytest.fixture(autouse=True)
def seed():
    mx.random.seed(0)


def test_hot_results_in_a_changing_batch(loaded, cel_context, results):
    model, tokenizer, vocabulary = loaded
    languages = tasks(cel_context)
    processors = [guided.mlx.LogitsProcessor(guided.Masker(vocabulary, *t), max_tokens=MAX_TOKENS) for t in languages]
    stops = [[token] for token in tokenizer.eos_token_ids]
    generator = BatchGenerator(model, stop_tokens=stops, sampler=HOT, completion_batch_size=64, prefill_batch_size=32)
    uids = generator.insert(
        [tokenizer.encode(DESCRIPTIONS[i // 3 % 3]) for i in range(results)],
        [MAX_TOKENS] * results,
        logits_processors=[[processors[i % 3]] for i in range(results)],
    )
    written = {uid: [] for uid in uids}
    while responses := generator.next_generated():
        for response in responses:
            assert response.finish_reason != "length"
            if response.finish_reason is None:
                written[response.uid].append(response.token)
    generator.close()
    assert_all_pass([tokenizer.decode(written[uid]) for uid in uids], [languages[i % 3][1] for i in range(results)])


def test_without_the_mask_it_writes_no_function(loaded):
    model, tokenizer, _ = loaded
    with pytest.raises(guided.Error):
        guided.check(mlx_lm.generate(model, tokenizer, DESCRIPTIONS[0], max_tokens=10, sampler=HOT))


def test_rejected_drafts_and_a_processor_that_is_used_again(loaded):
    model, tokenizer, vocabulary = loaded
    size = {"hidden_size": 32, "intermediate_size": 32, "num_hidden_layers": 1, "num_attention_heads": 1}
    draft = llama.Model(llama.ModelArgs("llama", rms_norm_eps=1e-5, vocab_size=len(vocabulary), **size))
    processor = guided.mlx.LogitsProcessor(guided.Masker(vocabulary, "fun f(n: Int): Int = ..."), max_tokens=16)
    options = {"max_tokens": 16, "logits_processors": [processor]}
    plain = mlx_lm.generate(model, tokenizer, DESCRIPTIONS[1], **options)
    steps = list(mlx_lm.stream_generate(model, tokenizer, DESCRIPTIONS[1], draft_model=draft, **options))
    assert {step.from_draft for step in steps} == {True, False}
    assert "".join(step.text for step in steps) == plain
    guided.check(plain)


def test_logits_of_another_type_and_width(masker):
    masked = guided.mlx.LogitsProcessor(masker)(mx.array([1, 2]), mx.zeros((1, 400), mx.bfloat16))
    assert masked.dtype == mx.bfloat16
    assert [t for t, logit in enumerate(masked[0].tolist()) if logit == 0] == masker.matcher().allowed_tokens().tolist()


def test_the_example_of_the_docs(stack, tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[1]
    assert len(example.splitlines()) == 5
    folder = tmp_path / re.search(r'load\("(.*?)"', example)[1]  # mlx-lm looks for a folder first
    folder.parent.mkdir()
    folder.symlink_to(stack("models/smollm2"))
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert guided.check(printed).text.startswith("fun square(n: Int): Int = ")
