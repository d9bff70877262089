"""vLLM's server itself, with SmolLM2, on each of its two model runners."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openai
import pytest
from live import DESCRIPTIONS, MAX_TOKENS, TEMPERATURE, assert_all_pass, tasks

import guided

WINDOW = 640
SQUARE = "fun f(n: Int): Int = ..."
ENVIRONMENT = {
    "GLOO_SOCKET_IFNAME": "lo",
    "VLLM_CPU_KVCACHE_SPACE": "1",
    "VLLM_CPU_OMP_THREADS_BIND": "nobind",
    "VLLM_HOST_IP": "127.0.0.1",
    "VLLM_NO_USAGE_STATS": "1",
}
V2 = {
    "VLLM_USE_V2_MODEL_RUNNER": "1",
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("interpreted_triton")), os.getenv("PYTHONPATH", "")]),
}
DRAFTS = '{"method": "ngram", "num_speculative_tokens": 2, "prompt_lookup_min": 1, "prompt_lookup_max": 2}'
RUNNERS = {
    "V1": ({"VLLM_USE_V2_MODEL_RUNNER": "0"}, []),
    "V2": (V2, ["--speculative-config", DRAFTS]),
}


@pytest.fixture(scope="module", params=RUNNERS)
def runner(request):
    return request.param


@pytest.fixture(scope="module")
def client(runner, stack):
    environment, flags = RUNNERS[runner]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # This is `vllm serve`, which under the name vllm-cpu fails to find its own version.
    command = [sys.executable, "-m", "vllm.entrypoints.openai.api_server", "--model", stack("models/smollm2"), *flags]
    command += f"--host 127.0.0.1 --port {port} --served-model-name smollm2 --dtype float32 --enforce-eager".split()
    command += f"--max-model-len {WINDOW} --max-num-seqs 32 --logits-processors guided.vllm:LogitsProcessor".split()
    server = subprocess.Popen(command, env={**os.environ, **ENVIRONMENT, **environment}, start_new_session=True)
    try:
        client = openai.OpenAI(base_url=f"http://127.0.0.1:{port}/v1", api_key="none", max_retries=0, timeout=3600)
        for _ in range(1800):
            assert server.poll() is None, "vLLM has ended"
            with contextlib.suppress(openai.APIConnectionError):
                client.models.list()
                break
            time.sleep(1)
        yield client
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def complete(client, prompt=DESCRIPTIONS[1], max_tokens=MAX_TOKENS, seed=0, temperature=TEMPERATURE, **arguments):
    extra = {"vllm_xargs": {f"guided_{name}": value for name, value in arguments.items()}}
    options = {"max_tokens": max_tokens, "temperature": temperature, "seed": seed, "extra_body": extra}
    return client.completions.create(model="smollm2", prompt=prompt, **options).choices[0]


def test_hot_results_each_with_its_own_template(client, runner, cel_context, results):
    languages = tasks(cel_context)
    if runner == "V2":
        results //= 8  # the interpreter takes about half a second for a token

    def ask(i):
        template, context = languages[i % 3]
        return complete(client, DESCRIPTIONS[i // 3 % 3], MAX_TOKENS + i % 5, i, template=template, context=context)

    with ThreadPoolExecutor(48) as pool:  # more than a batch, so rows are reused and moved
        choices = list(pool.map(ask, range(results)))
    assert {choice.finish_reason for choice in choices} == {"stop"}
    assert_all_pass([choice.text for choice in choices], [languages[i % 3][1] for i in range(results)])
    if runner == "V2":
        metrics = urllib.request.urlopen(str(client.base_url.join("/metrics"))).read().decode()
        drafted, accepted = (
            float(re.search(rf"^vllm:spec_decode_num_{name}_tokens_total\S* (.*)", metrics, re.MULTILINE)[1])
            for name in ("draft", "accepted")
        )
        assert drafted > accepted


def test_a_bad_request_fails_alone(client):
    with ThreadPoolExecutor() as pool:
        good = pool.submit(complete, client, template=SQUARE, recursion=True)
        plain = pool.submit(complete, client, "The capital of France is", 3, temperature=0)
        too_short = pool.submit(complete, client, max_tokens=3, template=SQUARE)
        for arguments, message in [
            ({"template": "fun f(): Int = $"}, "1:16"),
            ({"template": "fun f(s: Str): Int = s"}, "Int"),
            ({"template": 5}, "want string"),
            ({"tempate": SQUARE}, "no option"),
            ({"context": "docs/examples/backup/crd.yaml"}, "not its name"),
            ({"context_file": "AAAA"}, "no option"),
        ]:
            with pytest.raises(openai.BadRequestError, match=message):
                complete(client, **arguments)
    guided.check(good.result().text)
    assert plain.result().text.startswith(" Paris")
    assert too_short.result().finish_reason == "length"


def test_a_chat_ends_within_the_window(client):
    messages = [{"role": "user", "content": "1 " * (WINDOW // 2 - 26)}]
    extra = {"vllm_xargs": {"guided_template": SQUARE}}
    reply = client.chat.completions.create(model="smollm2", messages=messages, temperature=2, n=2, extra_body=extra)
    assert WINDOW - reply.usage.prompt_tokens < 30
    for choice in reply.choices:
        guided.check(choice.message.content)
