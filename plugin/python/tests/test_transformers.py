"""transformers itself, with SmolLM2."""

import pytest
import torch
import transformers
from live import DESCRIPTIONS, MAX_TOKENS, TEMPERATURE, assert_all_pass, tasks
from toy import EOS, HEADER, OTHER_END, SIZE

import guided
import guided._torch

HOT = {"do_sample": True, "temperature": TEMPERATURE, "top_k": 0}


@pytest.fixture(scope="module")
def tokenizer(stack):
    return transformers.AutoTokenizer.from_pretrained(stack("models/smollm2"), padding_side="left")


@pytest.fixture(scope="module")
def real_vocabulary(tokenizer):
    return guided.Vocabulary.from_tokenizer(tokenizer)


@pytest.fixture(scope="module")
def processor(real_vocabulary):
    """One serves all the tests, as it may."""
    masker = guided.Masker(real_vocabulary, "fun f(n: Int): Int = ...")
    return guided.transformers.LogitsProcessor(masker, max_new_tokens=MAX_TOKENS)


@pytest.fixture(scope="module")
def generate(stack, tokenizer):
    model = transformers.AutoModelForCausalLM.from_pretrained(stack("models/smollm2"))

    def run(prompts, processor, **options):
        torch.manual_seed(0)
        inputs = tokenizer(prompts, return_tensors="pt", padding=True)
        output = model.generate(**inputs, max_new_tokens=MAX_TOKENS, logits_processor=[processor], **options)
        return tokenizer.batch_decode(output[:, inputs.input_ids.shape[1] :], skip_special_tokens=True)

    return run


def test_hot_results_with_a_template_for_each_prompt(generate, real_vocabulary, cel_context, results):
    languages, each = tasks(cel_context), -(-results // 3)
    maskers = [guided.Masker(real_vocabulary, *language) for language in languages]
    processor = guided.transformers.LogitsProcessor(maskers, max_new_tokens=MAX_TOKENS)
    texts = generate(DESCRIPTIONS, processor, num_return_sequences=each, **HOT)
    assert_all_pass(texts, [context for _, context in languages for _ in range(each)])


@pytest.mark.parametrize("options", [{}, HOT])
def test_beams(generate, processor, options):
    texts = generate(DESCRIPTIONS[:2], processor, num_beams=8, num_return_sequences=8, **options)
    assert_all_pass(texts, ["std"] * 16)


def test_rejected_drafts_change_nothing(generate, processor, real_vocabulary):
    size = {"hidden_size": 32, "intermediate_size": 32, "num_hidden_layers": 1, "num_attention_heads": 1}
    draft = transformers.LlamaForCausalLM(transformers.LlamaConfig(vocab_size=len(real_vocabulary), **size))
    prompt = ["fun g(n: Str): Bool = n == n\n// the square of n\n"]
    plain = generate(prompt, processor)
    guided.check(plain[0])
    assert generate(prompt, processor, assistant_model=draft) == plain
    assert generate(prompt, processor, prompt_lookup_num_tokens=4) == plain


def test_the_engines_own_bans(generate, processor):
    texts = generate(DESCRIPTIONS, processor, min_new_tokens=MAX_TOKENS, no_repeat_ngram_size=1, **HOT)
    assert_all_pass(texts, ["std"] * 3)


def test_bitmasks_for_a_device_equal_the_kernel(masker):
    matchers = [masker.matcher(), None, masker.matcher(), masker.matcher()]
    history = [HEADER, [], [*HEADER, ord("1"), ord("\n")], [ord("x")]]
    logits = torch.randn(4, SIZE + 70).bfloat16()
    logits[1:3, [EOS, OTHER_END]] = -torch.inf
    want = logits.float()
    guided._torch.apply(matchers, history, logits)
    guided._torch.apply(matchers, history, want)
    assert torch.equal(logits.float(), want) and want[2, EOS] == 0


def test_the_scores_are_kept(masker):
    scores = torch.zeros(1, SIZE)
    masked = guided.transformers.LogitsProcessor(masker, max_new_tokens=None)(torch.tensor([[1, 2]]), scores)
    assert masked.isneginf().any() and not scores.any()
