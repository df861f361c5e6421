"""Real programs give the same output as they do on glibc's malloc, while being collected."""

import functools
import random

import pytest

from preload_support import collections, each_free_mode, launch, reclaimed

LUA = """
local counts, words = {}, {}
for line in io.lines() do
  for word in coroutine.wrap(function() coroutine.yield(line:sub(1, 3)) end) do
    counts[word] = (counts[word] or "") .. line:sub(-2)
  end
end
for word in pairs(counts) do words[#words + 1] = word end
table.sort(words)
for _, word in ipairs(words) do print(word, counts[word]) end
"""
PYTHON = """
import concurrent.futures, hashlib, json, sys, zlib
lines = sys.stdin.readlines()
def work(start):
    packed = zlib.compress(json.dumps(lines[start:start + 100]).encode())
    return [line * 40 for line in json.loads(zlib.decompress(packed))]
with concurrent.futures.ThreadPoolExecutor(3) as pool:
    parts = list(pool.map(work, range(0, len(lines), 100)))
print(hashlib.sha256(repr(parts).encode()).hexdigest())
"""
PERL = r"""
while (<>) { push @{$seen{$1}}, {line => $_, words => [split]} if /^(\w\w)/ }
for my $key (sort keys %seen) {
  print "$key @{[map { scalar reverse $_->{words}[1] } @{delete $seen{$key}}]}\n";
}
"""
GIT = """
set -e
export GIT_AUTHOR_DATE='2001-01-01 00:00 +0000' GIT_COMMITTER_DATE='2001-01-01 00:00 +0000'
git() { command git -c user.name=A -c user.email=a@example.org -c pack.threads=2 "$@"; }
git init -q -b main
split -l 250
git add .
git commit -q -m one
sed -i 's/^a/A/' x*
git commit -q -a -m two
git repack -q -a -d
git fsck
git log -p --stat
git grep --threads=2 -c ab
"""

# The command, its lines of input, and the allocations between collections.
CASES = {
    "sort": (["sort", "--parallel=2", "-S", "20M"], 300000, 1),
    "git": (["sh", "-c", GIT], 3000, 100),
    "lua": (["lua5.4", "-e", LUA], 5000, 1000),
    "bzip2": (["sh", "-c", "bzip2 -1 | tee packed | bzip2 -d && cksum packed"], 20000, 2),
    "sed": (["sed", "-E", r"s/([a-f]+)(.*)\1/\2<\1>/; /^a/H; $G"], 1000, 1000),
    "python": (["/usr/bin/python3", "-I", "-c", PYTHON], 10000, 300),
    "perl": (["perl", "-e", PERL], 10000, 2000),
}


@functools.cache
def text(lines):
    digits = random.Random(14).randbytes(9 * lines).hex(" ", 3).split()
    return "".join(" ".join(digits[i:i + 3]) + "\n" for i in range(0, len(digits), 3))


@each_free_mode
@pytest.mark.parametrize("name", CASES)
def test_output_is_unchanged(library, tmp_path_factory, name, mode):
    command, lines, stress = CASES[name]
    plain = launch(*command, stdin=text(lines), cwd=tmp_path_factory.mktemp(name))
    ours = launch(*command, stdin=text(lines), cwd=tmp_path_factory.mktemp(name),
                  LD_PRELOAD=library, TGC_FREE=mode, TGC_STRESS=stress, TGC_LOG=1)
    same = ours.stdout == plain.stdout  # pytest would take minutes to show the difference
    assert same and plain.stdout
    assert len(collections(ours)) >= 10
    if mode == "ignore":
        assert reclaimed(ours) > 0
