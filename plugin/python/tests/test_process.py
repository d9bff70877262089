"""Living in another's process: loading, forks, panics, threads and memory."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from toy import SIZE, decode

import guided


def run(program, *arguments):
    """Runs it in a fresh Python, where a hang is a failure."""
    command = [sys.executable, "-c", textwrap.dedent(program), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0 and "Exception ignored" not in done.stderr, done.stderr
    return done.stdout.split()


def test_importing_loads_neither_go_nor_an_engine():
    program = """
        import sys, guided
        print(guided._library.library.cache_info().currsize, *{"mlx", "torch", "transformers", "vllm"} & {*sys.modules})
    """
    assert run(program) == ["0"]


def test_a_child_works_if_the_parent_has_only_imported():
    program = """
        import os, guided
        if (child := os.fork()) == 0:
            print(guided.count(context="paper", length=100), flush=True)
            os._exit(0)
        os.waitpid(child, 0)
    """
    assert run(program) == ["44716552789453604180612728527581"]


def test_a_child_raises_if_the_parent_has_loaded_go(toy_file):
    program = """
        import os, sys, threading, guided
        masker = guided.Masker(guided.Vocabulary.from_file(sys.argv[1]))
        matcher, stop = masker.matcher(), threading.Event()

        def keep_go_busy():
            while not stop.is_set():
                masker.matcher().fill_bitmask()

        busy = threading.Thread(target=keep_go_busy)
        busy.start()
        for _ in range(5):
            if (child := os.fork()) == 0:
                for use in guided.count, masker.matcher, matcher.fill_bitmask, lambda: matcher.text:
                    try:
                        use()
                    except guided.ForkError:
                        os.write(1, b"raised ")
                sys.exit()  # which also releases the handles
            assert os.waitpid(child, 0)[1] == 0
        stop.set()
        print(matcher.forced_text)
    """
    assert run(program, toy_file) == ["raised"] * 20 + ["fun", "f0("]


def test_a_panic_is_an_exception(masker):
    matcher = masker.matcher()
    for address in masker._handle, 2**40:  # a handle of another kind, and none at all
        with pytest.raises(guided.InternalError, match="guided panicked"):
            guided._library.succeed(matcher._library.guided_rollback(address, 0))
    assert matcher.forced_text.startswith("fun")


def test_ctrl_c_still_works():
    program = """
        import os, signal, time, guided
        guided.count("fun f(): Int = 1")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(500)
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert run(program) == ["interrupted"]


def test_threads_share_a_cold_masker(vocabulary):
    masker = guided.Masker(vocabulary, "fun threads(s: Str, xs: List<Int>): Bool = ...")

    def write(seed):
        return decode(masker.matcher(max_tokens=50), seed)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(write, range(24))) == [write(seed) for seed in range(24)]


def test_threads_share_a_matcher(masker):
    matcher = masker.matcher()
    matcher.accept_text("fun f(s: Str): Int = ")

    def meddle(_):
        logits = np.zeros(SIZE, np.float32)
        for _ in range(1000):
            matcher.accept(ord("("))
            matcher.apply(logits)
            matcher.fork()
            matcher.rollback()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(meddle, range(4)))
    assert matcher.text == "fun f(s: Str): Int = "


@pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="reads Linux's account of memory")
def test_a_million_matchers_leak_nothing(toy_file):
    program = """
        import os, sys, guided
        masker = guided.Masker(guided.Vocabulary.from_file(sys.argv[1]), "fun f(): Int = ...")

        def megabytes_after(matchers):
            for i in range(matchers):
                matcher = masker.matcher()
                if i % 4 == 0:
                    try:
                        matcher.accept_text(matcher.forced_text + "x" * 400)
                    except guided.NotAllowedError:
                        pass
            return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE") >> 20

        print(megabytes_after(50_000), megabytes_after(1_000_000))
    """
    before, after = map(int, run(program, toy_file))
    assert after - before < 60  # to leak the matchers would take over 1,000, and the errors over 100
