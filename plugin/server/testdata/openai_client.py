"""Drives the server with the official OpenAI client. Usage: openai_client.py BASE_URL KEY"""

import sys
from typing import Any

import openai

TYPED = "fun size(s: Str): Int = len(s)"


def chat(client: openai.OpenAI, **changes: Any) -> Any:
    request: dict[str, Any] = {
        "model": "builtin",
        "messages": [{"role": "user", "content": "the size of s"}],
        "extra_body": {
            "guided": {"template": "fun size(s: Str) = len(s)", "hole": "type"}
        },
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


def main(base_url: str, key: str) -> None:
    client = openai.OpenAI(
        base_url=base_url, api_key=key, max_retries=0, _strict_response_validation=True
    )
    assert "builtin" in [model.id for model in client.models.list()]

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
