"""A logits processor for vLLM: `vllm serve MODEL --logits-processors guided.vllm:LogitsProcessor`.

A request asks for a function with "guided_template" in its vllm_xargs, or in SamplingParams.extra_args.
"guided_context" and the options, such as "guided_max_length", may go with it. Other requests are left alone.
"""

from collections.abc import Sequence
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
from guided._errors import Error, ForkError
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


@dataclass
class _Request:
    params: SamplingParams
    language: dict[str, object]
    matcher: Matcher | None = None  # made at the first step, when the prompt's length is known
    refused: bool = False


class LogitsProcessor(v1.LogitsProcessor, v2.LogitsProcessor):
    """vLLM has two model runners with an interface each, and chooses one by itself. This class serves both."""

    @classmethod
    def validate_params(cls, sampling_params: SamplingParams) -> None:
        """Runs in the front end, after the engine has been forked. There a ValueError fails one request alone."""
        if (language := _language(sampling_params)) is not None:
            call("compile", language)

    def __init__(self, vllm_config: VllmConfig, *runner: Any, **named: Any) -> None:
        """Runner V1 also passes a device and a flag, and V2 the requests' states."""
        model = vllm_config.model_config
        tokenizer = cached_tokenizer_from_config(model)
        configured = model.try_get_generation_config().get("eos_token_id")
        stops = {
            getattr(tokenizer, "eos_token_id", None),
            *(configured if isinstance(configured, list) else [configured]),
        }
        try:
            self._vocabulary = Vocabulary.from_tokenizer(tokenizer, stop_tokens=[t for t in stops if t is not None])
        except ForkError as error:
            raise ForkError(f"{error}; for vLLM, set VLLM_WORKER_MULTIPROC_METHOD=spawn") from None
        self._any_function = Masker(self._vocabulary)
        self._window: int = model.max_model_len
        self._states = runner[0] if len(runner) == 1 else named.get("req_states")
        self._requests: dict[int, _Request] = {}  # by row in V1, and by slot in V2
        self._tokens: dict[
            int, tuple[int, list[int]]
        ] = {}  # in V1: the prompt's length, and vLLM's own list of the output

    def add_request(self, req_idx: int, sampling_params: SamplingParams) -> bool:
        """Is called by V2, which never tells of a removal."""
        self._requests.pop(req_idx, None)
        if (language := _language(sampling_params)) is not None:
            self._requests[req_idx] = _Request(sampling_params, language)
        return language is not None

    def update_state(self, batch_update: v1.BatchUpdate | None) -> None:
        """Is called by V1."""
        if batch_update is None:
            return
        for row in batch_update.removed:
            self._requests.pop(row, None)
        for row, params, prompt, output in batch_update.added:
            self.add_request(row, params)
            self._tokens[row] = (len(prompt or ()), output)
        tables: tuple[dict[int, Any], ...] = (self._requests, self._tokens)
        for source, target, direction in batch_update.moved:
            for table in tables:
                moved, displaced = table.pop(source, None), table.pop(target, None)
                if moved is not None:
                    table[target] = moved
                if displaced is not None and direction == v1.MoveDirectionality.SWAP:
                    table[source] = displaced

    def is_argmax_invariant(self) -> bool:
        return False

    def apply(self, logits: torch.Tensor, ctx: v2.LogitsContext | None = None) -> torch.Tensor:
        if not self._requests:
            return logits
        matchers: list[Matcher | None] = [None] * len(logits)
        history: list[Sequence[int]] = [()] * len(logits)
        for row, request, prompt_length, output in self._rows_v1(len(logits)) if ctx is None else self._rows_v2(ctx):
            matchers[row] = request.matcher or self._start(request, prompt_length)
            history[row] = [_NOT_A_TOKEN] if request.refused else output
        try:
            _torch.apply(matchers, history, logits)
        except Error as error:  # it would stop the engine, and with it every request
            _logger.error("a request is ended early: %s", error)
        return logits

    def _start(self, request: _Request, prompt_length: int) -> Matcher:
        room = max(self._window - prompt_length, 1)
        try:
            masker = Masker._from_fields(self._vocabulary, request.language)
            request.matcher = masker.matcher(max_tokens=min(request.params.max_tokens or room, room))
        except Error as error:  # such as too few tokens, which the front end cannot know, having no tokenizer
            _logger.error("a request is ended with no text: %s", error)
            request.matcher, request.refused = self._any_function.matcher(), True
        return request.matcher

    def _rows_v1(self, count: int) -> list[tuple[int, _Request, int, list[int]]]:
        return [(row, request, *self._tokens[row]) for row, request in self._requests.items() if row < count]

    def _rows_v2(self, ctx: v2.LogitsContext) -> list[tuple[int, _Request, int, list[int]]]:
        """A request has a row for its last token, and then one for each draft token. All is on the device."""
        columns = [ctx.expanded_idx_mapping, ctx.expanded_local_pos, ctx.input_ids, ctx.pos]
        slots, drafts, inputs, positions = torch.stack([column.long() for column in columns]).tolist()
        rows = [row for row, slot in enumerate(slots) if slot in self._requests]
        starts = {slots[row]: int(self._states.prompt_len.np[slots[row]]) for row in rows}
        committed = {
            slots[row]: self._states.all_token_ids.gpu[slots[row], starts[slots[row]] : positions[row] + 1]
            for row in rows
            if drafts[row] == 0
        }
        copied = iter(torch.cat(list(committed.values())).tolist() if committed else ())  # one wait for all
        outputs = {slot: [next(copied) for _ in range(len(tokens))] for slot, tokens in committed.items()}
        return [
            (
                row,
                self._requests[slots[row]],
                starts[slots[row]],
                outputs[slots[row]] + inputs[row + 1 - drafts[row] : row + 1],
            )
            for row in rows
        ]
