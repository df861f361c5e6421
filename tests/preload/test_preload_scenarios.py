"""Small programs behave on the replacement as they do on glibc, and faulty ones better."""

import pytest

from collector_support import run
from preload_support import collections, each_free_mode, launch, reclaimed, scenarios


@pytest.mark.parametrize("program, scenario", [
    (program, scenario) for program in ["family", "roots", "threads"]
    for scenario in scenarios(program)])
def test_correct_program(built, library, program, scenario):
    assert launch(built / program, scenario).stdout == "done\n"
    for mode in ["honour", "ignore"]:
        result = launch(built / program, scenario, LD_PRELOAD=library, TGC_FREE=mode, TGC_LOG=1)
        assert result.stdout == "done\n"
        assert collections(result) or program == "family"


def count(built, scenario, **variables):
    result = launch(built / "mistakes", scenario, LD_PRELOAD=built / "libtgc-preload.so",
                    **variables)
    return int(result.stdout.split()[0])


@each_free_mode
def test_disguised_pointers_are_lost_so_the_scenarios_can_tell(built, mode):
    assert count(built, "disguise", TGC_FREE=mode) >= 195


@pytest.mark.parametrize("scenario", ["use_after_free", "use_after_realloc"])
def test_free_is_honoured_unless_told_otherwise(built, scenario):
    assert count(built, scenario) >= 195
    assert count(built, scenario, TGC_FREE="honour") >= 195
    assert count(built, scenario, TGC_FREE="ignore") == 0


def test_looking_for_leaks_honours_free_and_collects_nothing(built):
    assert count(built, "disguise", TGC_LEAKS=1, TGC_STRESS=10) == 0
    assert count(built, "use_after_free", TGC_LEAKS=1, TGC_FREE="ignore") >= 195


@each_free_mode
def test_leaking_a_gigabyte_takes_little_memory(built, mode):
    assert count(built, "leak_a_gigabyte", TGC_FREE=mode) < 32 << 10


def test_collecting_goes_on_after_the_main_thread_exits(built, library):
    assert reclaimed(launch(built / "threads", "main_thread_exits_first", LD_PRELOAD=library,
                            TGC_LOG=1, TGC_STRESS=500)) > 100


@pytest.mark.parametrize("name", ["TGC_FREE", "TGC_LEAKS", "TGC_HEAP_LIMIT"])
def test_bad_value_is_reported_and_ignored(library, name):
    result = launch("echo", "on", LD_PRELOAD=library, **{name: "maybe"})
    assert result.stdout == "on\n"
    assert result.stderr.startswith(f"tgc: ignoring {name}=maybe: expected ")
    assert result.stderr.count("\n") == 1


def test_only_the_replaced_functions_are_exported(library):
    listing = run("nm", "-D", "-g", "--defined-only", library).stdout
    assert {line.split()[-1] for line in listing.splitlines()} == {
        "malloc", "calloc", "realloc", "free", "malloc_usable_size",
        "aligned_alloc", "memalign", "posix_memalign", "valloc", "pvalloc",
        "pthread_create", "thrd_create", "__register_atfork",
        "sigfillset", "pthread_sigmask", "sigprocmask", "sigwait",
        "sigaction", "signal", "__sysv_signal"}


def test_thread_locals_are_reached_without_a_call_that_may_allocate(library):
    assert "__tls_get_addr" not in run("nm", "-D", library).stdout
