"""check, count and sample, with the command as their judge."""

import json

import pytest

import guided


@pytest.fixture
def context(request, cel_context):
    return cel_context if request.param == "cel" else request.param


@pytest.mark.parametrize(
    "context, template",
    [("std", "fun f(xs: List<Int>): Int = ..."), ("paper", "..."), ("cel", "self.minCopies _ ...")],
    indirect=["context"],
)
def test_count_sample_and_check(command, context, template):
    flags = ["--context", context, "--max-length", 20, template]
    assert guided.count(template, context, max_length=20) == int(command("count", *flags).stdout)
    samples = guided.sample(template, context, max_length=20, n=5, seed=7)
    assert len(samples) == 5 and samples == command("sample", "-n", 5, "--seed", 7, *flags).stdout.splitlines()
    assert guided.check("\n".join(samples), context).text == "\n".join(samples)


@pytest.mark.parametrize(
    "context, text, error, line, column",
    [
        ("std", "fun f(s: Str): Int =\n  len(s) + s", guided.IllTypedError, 2, 12),
        ("std", 'fun f(): Str = "é"\nfun g(): Int = )', guided.BadInputError, 2, 16),
        ("cel", "self.minCopeis > 1", guided.IllTypedError, 1, 6),
        ("cel", "self.mode.matches('(')", guided.Error, 1, 19),
    ],
    indirect=["context"],
)
def test_an_error_has_its_place_and_the_commands_words(command, context, text, error, line, column):
    with pytest.raises(error) as caught:
        guided.check(text, context)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert str(caught.value).removeprefix(f"{line}:{column}: ") in command("check", "--context", context, text).stderr


def test_a_faulty_template(vocabulary):
    with pytest.raises(guided.BadInputError) as caught:
        guided.Masker(vocabulary, "fun f(): Int =\n 1 $ ...")
    assert (caught.value.line, caught.value.column) == (2, 4)
    with pytest.raises(guided.NoMatchError):
        guided.Masker(vocabulary, "fun f(): Int = ...", max_length=3)


def test_warnings_and_types_in_cel(command, cel_context):
    rule = "self.volumes.size() > 0"
    checked = guided.check(rule, cel_context)
    want = json.loads(command("check", "--json", "--context", cel_context, rule).stdout)["warnings"]
    assert want and [vars(warning) for warning in checked.warnings] == want
    assert guided.check("self.minCopies", cel_context, hole="type").type == "Int"
    assert str(guided.check("self.minCopies+1", cel_context, result="Int")) == "self.minCopies + 1"


def test_a_count_of_nothing_says_why():
    with pytest.warns(guided.Note, match="Int"):
        assert guided.count("fun f(s: Str): Int = s") == 0


def test_fewer_samples_than_asked_for():
    assert sorted(guided.sample("fun f(): Int = [1 | 2]", n=5)) == ["fun f(): Int = 1", "fun f(): Int = 2"]
    assert guided.sample(n=0) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_context_is_a_text_or_a_file(tmp_path, encoding):
    text, path = "type Money\r\nfun cents(m: Money): Int\r\n", tmp_path / "my shop.guided"
    path.write_bytes(text.encode(encoding))
    for context in text, path, str(path):
        assert guided.check("fun f(m: Money): Int = cents(m)", context).text.endswith("cents(m)")


def test_a_faulty_context(tmp_path):
    with pytest.raises(FileNotFoundError):
        guided.count(context="absent.guided")
    (tmp_path / "bad.guided").write_text("type Money\nfun cents(m: Mony): Int")
    with pytest.raises(guided.BadInputError, match=r"bad\.guided:2:"):
        guided.count(context=tmp_path / "bad.guided")


def test_the_prompt(vocabulary, masker, cel_context):
    prompt = masker.prompt("the length of s")
    assert prompt == guided.prompt("the length of s", "fun f(s: Str): Int = ...")
    assert [m["role"] for m in prompt.messages[:3]] == ["system", "user", "assistant"]
    assert prompt.messages[-1]["role"] == "user"
    assert "the length of s" in prompt.messages[-1]["content"] and "the length of s" in prompt.document
    assert '"ab" => 2' in masker.prompt(examples=['"ab" => 2']).document
    assert "self.maxCopies" in guided.Masker(vocabulary, context=cel_context).prompt("the most copies").document
