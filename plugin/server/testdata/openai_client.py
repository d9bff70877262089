"""Drives the server with the official OpenAI client. Usage: openai_client.py BASE_URL KEY"""

import sys
from typing import Any

import openai

TYPED = "fun size(s: Str): Int = len(s)"
GUIDED = {"guided": {"template": "fun size(s: Str) = len(s)", "hole": "type"}}


def chat(client: openai.OpenAI, **changes: Any) -> Any:
    request: dict[str, Any] = {
        "model": "builtin",
        "messages": [{"role": "user", "content": "the size of s"}],
        "extra_body": GUIDED,
    }
    return client.chat.completions.create(**(request | changes))


def expect_error(
    kind: type[openai.APIStatusError], code: str, client: openai.OpenAI, **changes: Any
) -> None:
    try:
        chat(client, **changes)
    except kind as error:
        assert error.code == code, error
    else:
        raise AssertionError(f"no {kind.__name__} for {changes}")


def check_models(client: openai.OpenAI) -> None:
    listed = [model.id for model in client.models.list()]
    assert listed == ["team/coder:7b", "builtin", "uniform", "tiny:latest"], listed
    assert [client.models.retrieve(name).id for name in listed] == listed
    try:
        client.models.retrieve("team/absent:7b")
    except openai.NotFoundError as error:
        assert error.code == "model_not_found", error
    else:
        raise AssertionError("an absent model was found")


def check_completions(client: openai.OpenAI) -> None:
    request: dict[str, Any] = {
        "model": "builtin",
        "prompt": ["one", "another"],
        "n": 2,
        "seed": 1,
        "extra_body": {"guided": "fun f(x: Int): Int = ..."},
    }
    whole = client.completions.create(**request)
    assert [choice.index for choice in whole.choices] == [0, 1, 2, 3], whole
    assert all(c.text.startswith("fun f(x: Int): Int = ") for c in whole.choices), whole

    chunks = list(
        client.completions.create(
            **request, stream=True, stream_options={"include_usage": True}
        )
    )
    assert [c for chunk in chunks for c in chunk.choices] == whole.choices, chunks
    assert chunks[-1].usage == whole.usage, chunks


def check_responses(client: openai.OpenAI) -> None:
    request: dict[str, Any] = {"model": "builtin", "extra_body": GUIDED}
    first = client.responses.create(
        input="the size", instructions="Be brief.", **request
    )
    assert (first.output_text, first.status) == (TYPED, "completed"), first

    again = {"role": "user", "content": [{"type": "input_text", "text": "again"}]}
    conversation: list[Any] = [*first.output, again]
    assert client.responses.create(input=conversation, **request).output_text == TYPED

    events = list(client.responses.create(input="the size", stream=True, **request))
    assert [event.sequence_number for event in events] == list(range(len(events)))
    deltas = [e.delta for e in events if e.type == "response.output_text.delta"]
    assert len(deltas) > 1 and "".join(deltas) == TYPED, events

    # This helper builds the response from the events, and fails if one is out of order.
    with client.responses.stream(input="the size", **request) as stream:
        assert stream.get_final_response().output_text == TYPED


def main(base_url: str, key: str) -> None:
    client = openai.OpenAI(
        base_url=base_url, api_key=key, max_retries=0, _strict_response_validation=True
    )
    check_models(client)
    check_completions(client)
    check_responses(client)

    choice = chat(client).choices[0]
    assert (choice.message.content, choice.finish_reason) == (TYPED, "stop"), choice

    chunks = [chunk.choices[0] for chunk in chat(client, stream=True)]
    assert "".join(chunk.delta.content or "" for chunk in chunks) == TYPED, chunks
    assert chunks[-1].finish_reason == "stop", chunks

    expect_error(openai.NotFoundError, "model_not_found", client, model="absent")
    expect_error(
        openai.UnprocessableEntityError,
        "over_limit",
        client,
        max_tokens=1,
        extra_body=None,
    )
    expect_error(
        openai.AuthenticationError,
        "invalid_api_key",
        client.with_options(api_key="wrong"),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
