"""A logits processor for vLLM: `vllm serve MODEL --logits-processors guided.vllm:LogitsProcessor`.

A request asks for a function with "guided_template" in its vllm_xargs, or in SamplingParams.extra_args.
"guided_context" and the options, such as "guided_max_length", may go with it. Other requests are left alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import torch
from vllm import SamplingParams
from vllm.config import VllmConfig
from vllm.logger import init_logger
from vllm.tokenizers import cached_tokenizer_from_config
from vllm.v1.sample import logits_processor as v1
from vllm.v1.worker.gpu.sample import logits_processor as v2

from guided import _torch
from guided._errors import Error, ForkError, LimitError
from guided._masker import Masker
from guided._matcher import Matcher
from guided._operations import call
from guided._request import option_fields
from guided._vocabulary import Vocabulary

_PREFIX = "guided_"
_NOT_A_TOKEN = -1  # a history that holds it allows only the stop tokens
_logger = init_logger("vllm.guided")


def _language(params: SamplingParams) -> dict[str, object] | None:
    """Returns what a request says of its language. Its context is a name or a text, and never a file."""
    given = {k.removeprefix(_PREFIX): v for k, v in (params.extra_args or {}).items() if k.startswith(_PREFIX)}
    if not given:
        return None
    if given.get("recursion") in (0, 1):  # over HTTP, vLLM turns a boolean into a number
        given["recursion"] = bool(given["recursion"])
    return {"template": given.pop("template", ""), "context": given.pop("context", "std"), **option_fields(given)}


def _vocabulary(model: Any) -> Vocabulary:
    tokenizer, configured = cached_tokenizer_from_config(model), model.try_get_generation_config().get("eos_token_id")
    stops = [getattr(tokenizer, "eos_token_id", None), *(configured if isinstance(configured, list) else [configured])]
    try:
        return Vocabulary.from_tokenizer(tokenizer, stop_tokens=[token for token in stops if token is not None])
    except ForkError as error:
        raise ForkError(f"{error}; for vLLM, set VLLM_WORKER_MULTIPROC_METHOD=spawn") from None


@dataclass
class _Request:
    language: dict[str, object]
    max_tokens: int | None
    prompt_length: int = 0
    output: Sequence[int] = ()
    matcher: Matcher | None = None  # made at the first step, when V2 tells the prompt's length
    failed: bool = False


class LogitsProcessor(v1.LogitsProcessor, v2.LogitsProcessor):
    """vLLM has two model runners with an interface each, and chooses one by itself. This class serves both."""

    @classmethod
    def validate_params(cls, sampling_params: SamplingParams) -> None:
        """Runs in the front end, after the engine has been forked. There a ValueError fails one request alone."""
        if (language := _language(sampling_params)) is not None:
            call("compile", language)

    def __init__(self, vllm_config: VllmConfig, device_or_states: Any, is_pin_memory: bool = False) -> None:
        """V1 passes a device and a flag, and V2 the requests' states."""
        self._states = device_or_states
        self._vocabulary = _vocabulary(vllm_config.model_config)
        self._any_function = Masker(self._vocabulary)
        self._window: int = vllm_config.model_config.max_model_len
        self._requests: dict[int, _Request] = {}  # by row in V1, and by slot in V2

    def add_request(self, req_idx: int, sampling_params: SamplingParams) -> bool:
        """Is called by V2, which never tells of a removal."""
        self._requests.pop(req_idx, None)
        if (language := _language(sampling_params)) is not None:
            self._requests[req_idx] = _Request(language, sampling_params.max_tokens)
        return language is not None

    def update_state(self, batch_update: v1.BatchUpdate | None) -> None:
        """Is called by V1, which goes on appending to each list of output tokens."""
        if batch_update is None:
            return
        requests = self._requests
        for row in batch_update.removed:
            requests.pop(row, None)
        for row, params, prompt, output in batch_update.added:
            if self.add_request(row, params):
                requests[row].prompt_length, requests[row].output = len(prompt or ()), output
        for source, target, direction in batch_update.moved:
            moved, displaced = requests.pop(source, None), requests.pop(target, None)
            if moved:
                requests[target] = moved
            if displaced and direction == v1.MoveDirectionality.SWAP:
                requests[source] = displaced

    def is_argmax_invariant(self) -> bool:
        return False

    def apply(self, logits: torch.Tensor, ctx: v2.LogitsContext | None = None) -> torch.Tensor:
        matchers: list[Matcher | None] = [None] * len(logits)
        history: list[Sequence[int]] = [()] * len(logits)
        for row, request, written in self._rows_in_v1() if ctx is None else self._rows_in_v2(ctx):
            matchers[row] = request.matcher = request.matcher or self._start(request)
            history[row] = [_NOT_A_TOKEN] if request.failed else written
        try:
            if any(matchers):
                _torch.apply(matchers, history, logits)
        except Error as error:  # it would stop the engine, and with it every request
            _logger.error("a request is ended early: %s", error)
        return logits

    def _start(self, request: _Request) -> Matcher:
        room = max(self._window - request.prompt_length, 1)
        try:
            masker = Masker._from_fields(self._vocabulary, request.language)
            try:
                return masker.matcher(max_tokens=min(request.max_tokens or room, room))
            except LimitError as error:  # the front end has no tokenizer to find that out
                _logger.warning('a request will end with the reason "length": %s', error)
                return masker.matcher()
        except Error as error:
            _logger.error("a request is ended with no text: %s", error)
            request.failed = True
            return self._any_function.matcher()

    def _rows_in_v1(self) -> Iterator[tuple[int, _Request, Sequence[int]]]:
        return ((row, request, request.output) for row, request in self._requests.items())

    def _rows_in_v2(self, ctx: v2.LogitsContext) -> Iterator[tuple[int, _Request, Sequence[int]]]:
        """A request has a row for its last token, and then one for each draft token."""
        if not any(slot in self._requests for slot in ctx.idx_mapping_np.tolist()):
            return
        # The rest is on the device, and each copy waits for it. So there are two for the whole batch.
        columns = [ctx.expanded_idx_mapping, ctx.expanded_local_pos, ctx.input_ids, ctx.pos]
        slots, drafts, inputs, positions = torch.stack([column.long() for column in columns]).tolist()
        rows = [(row, self._requests[slot]) for row, slot in enumerate(slots) if slot in self._requests]
        outputs = []
        for row, request in rows:
            request.prompt_length = int(self._states.prompt_len.np[slots[row]])
            end = positions[row] - drafts[row] + 1
            outputs.append(self._states.all_token_ids.gpu[slots[row], request.prompt_length : end])
        copies = torch.cat(outputs).cpu().split([len(output) for output in outputs]) if outputs else ()
        for (row, request), output in zip(rows, copies, strict=True):
            yield row, request, output.tolist() + inputs[row + 1 - drafts[row] : row + 1]
