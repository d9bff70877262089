import pytest
from toy import CONTROL, EOS, OTHER_END, SIZE, WORD, decode

import guided


def test_a_toy(vocabulary):
    assert (len(vocabulary), vocabulary.end_tokens) == (SIZE, (EOS, OTHER_END))
    assert [vocabulary[t] for t in (0, WORD[" len"], CONTROL)] == [b"\0", b" len", b""]
    assert len(list(vocabulary)) == SIZE


def test_a_stop_token_is_an_end_token(toy_file):
    assert guided.Vocabulary.from_file(toy_file, stop_tokens=CONTROL).end_tokens == (EOS, OTHER_END, CONTROL)
    with pytest.raises(guided.BadInputError, match="outside the vocabulary"):
        guided.Vocabulary.from_file(toy_file, stop_tokens=[SIZE])


@pytest.mark.parametrize("name", ["vocab/qwen3.json", "vocab/llama2.json", "models/gemma3.gguf"])
def test_real_files(stack, name):
    vocabulary = guided.Vocabulary.from_file(stack(name))
    matcher = guided.Masker(vocabulary, "fun f(s: Str): Bool = ...").matcher(max_tokens=24)
    written = b"".join(vocabulary[token] for token in decode(matcher, seed=0)).decode()
    assert written.rstrip() == matcher.text
    guided.check(written)


def test_tokenizers_equal_their_files(stack):
    transformers = pytest.importorskip("transformers")
    tokenizer = transformers.AutoTokenizer.from_pretrained(stack("models/smollm2"))
    want = guided.Vocabulary.from_file(stack("models/smollm2.gguf"))
    for source in tokenizer, tokenizer.backend_tokenizer:
        got = guided.Vocabulary.from_tokenizer(source)
        assert list(got) == list(want) and tokenizer.eos_token_id in got.end_tokens


def test_what_is_no_vocabulary(stack, tmp_path):
    with pytest.raises(FileNotFoundError):
        guided.Vocabulary.from_file(tmp_path / "absent.json")
    (tmp_path / "config.json").write_text("{}")
    with pytest.raises(guided.BadInputError, match="no model.vocab"):
        guided.Vocabulary.from_file(tmp_path / "config.json")
    with pytest.raises(guided.BadInputError, match="unsupported"):
        guided.Vocabulary.from_file(stack("vocab/ggml-vocab-bert-bge.gguf"))
    with pytest.raises(guided.BadInputError, match="a str is not backed"):
        guided.Vocabulary.from_tokenizer("gpt2")
