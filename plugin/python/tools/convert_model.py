"""Turns the stack's SmolLM2 from GGUF into a Hugging Face folder, which mlx-lm, transformers and vLLM all load.

Usage: convert_model.py MODEL.gguf FOLDER
"""

import json
import sys
from pathlib import Path
from typing import Any

import gguf
import numpy as np
import tokenizers
from safetensors.numpy import save_file
from tokenizers import decoders, pre_tokenizers


def write_weights(reader: gguf.GGUFReader, config: dict[str, Any], path: Path) -> None:
    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.LLAMA, config["num_hidden_layers"])
    parts = [f"self_attn.{x}_proj" for x in "qkvo"] + [f"mlp.{x}_proj" for x in ("gate", "up", "down")]
    parts += ["input_layernorm", "post_attention_layernorm"]
    layers = [f"model.layers.{i}.{part}" for i in range(config["num_hidden_layers"]) for part in parts]
    stored = {tensor.name: tensor for tensor in reader.tensors}
    head_size = config["hidden_size"] // config["num_attention_heads"]
    weights = {}
    for name in ["model.embed_tokens", "model.norm", *layers]:
        tensor = stored[f"{names.get_name(name)}.weight"]
        values = gguf.dequantize(tensor.data, tensor.tensor_type)
        if name.endswith(("q_proj", "k_proj")):  # GGUF interleaves the two halves of a head that RoPE pairs
            values = values.reshape(-1, head_size // 2, 2, values.shape[1]).swapaxes(1, 2).reshape(values.shape)
        weights[f"{name}.weight"] = np.ascontiguousarray(values, np.float32)
    save_file(weights, str(path), metadata={"format": "pt"})


def write_tokenizer(fields: dict[str, Any], folder: Path) -> None:
    tokens, kinds = fields["tokenizer.ggml.tokens"], fields["tokenizer.ggml.token_type"]
    merges = [tuple(merge.split(" ")) for merge in fields["tokenizer.ggml.merges"]]
    tokenizer = tokenizers.Tokenizer(tokenizers.models.BPE({text: i for i, text in enumerate(tokens)}, merges))
    tokenizer.pre_tokenizer = pre_tokenizers.Sequence(
        [pre_tokenizers.Digits(individual_digits=True), pre_tokenizers.ByteLevel(add_prefix_space=False)]
    )
    tokenizer.decoder = decoders.ByteLevel()
    tokenizer.add_special_tokens([t for t, kind in zip(tokens, kinds, strict=True) if kind == gguf.TokenType.CONTROL])
    tokenizer.save(str(folder / "tokenizer.json"))
    settings = {
        "tokenizer_class": "PreTrainedTokenizerFast",
        "eos_token": tokens[fields["tokenizer.ggml.eos_token_id"]],
        "pad_token": tokens[fields["tokenizer.ggml.eos_token_id"]],
        "chat_template": fields["tokenizer.chat_template"],
        "clean_up_tokenization_spaces": False,
    }
    (folder / "tokenizer_config.json").write_text(json.dumps(settings))


def main(source: str, destination: str) -> None:
    reader = gguf.GGUFReader(source)
    fields = {name: field.contents() for name, field in reader.fields.items()}
    config = {
        "architectures": ["LlamaForCausalLM"],
        "model_type": "llama",
        "dtype": "float32",
        "tie_word_embeddings": True,
        "hidden_size": fields["llama.embedding_length"],
        "intermediate_size": fields["llama.feed_forward_length"],
        "num_hidden_layers": fields["llama.block_count"],
        "num_attention_heads": fields["llama.attention.head_count"],
        "num_key_value_heads": fields["llama.attention.head_count_kv"],
        "max_position_embeddings": fields["llama.context_length"],
        "rms_norm_eps": fields["llama.attention.layer_norm_rms_epsilon"],
        "rope_theta": fields["llama.rope.freq_base"],
        "vocab_size": len(fields["tokenizer.ggml.tokens"]),
        "eos_token_id": fields["tokenizer.ggml.eos_token_id"],
        "pad_token_id": fields["tokenizer.ggml.eos_token_id"],
    }
    folder = Path(destination)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config))
    write_tokenizer(fields, folder)
    write_weights(reader, config, folder / "model.safetensors")


if __name__ == "__main__":
    main(*sys.argv[1:])
