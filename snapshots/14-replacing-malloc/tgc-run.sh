#!/bin/sh
# Runs a program with tgc in place of malloc.
libdir=../lib

usage() {
  cat <<'END'
Usage: tgc-run [OPTION]... PROGRAM [ARGUMENT]...
Runs PROGRAM, and those that it starts, with a garbage collector as malloc.

  --free=honour   free frees, and leaks are collected (the default)
  --free=ignore   free does nothing, and the collector does all the work
  --leaks         collect nothing, and report leaks at exit
  --log           print a line for each collection
  --limit=SIZE    fail allocations that take the heap past SIZE, such as 64M
  --growth=N      allocate N% as much as usual between collections

It has no effect on static or setuid programs. The exit status is PROGRAM's,
or 125 if tgc-run fails, or 126 or 127 if PROGRAM cannot be run.
END
}

complain() {
  echo "tgc-run: $1" >&2
  exit 125
}

while :; do
  case ${1-} in
    --free=honour | --free=ignore) export TGC_FREE="${1#*=}" ;;
    --leaks) export TGC_LEAKS=1 ;;
    --log) export TGC_LOG=1 ;;
    --limit=*) export TGC_HEAP_LIMIT="${1#*=}" ;;
    --growth=*) export TGC_GROWTH="${1#*=}" ;;
    --help | -h) usage; exit ;;
    --) shift; break ;;
    -*) complain "unknown option '$1'; try --help" ;;
    *) break ;;
  esac
  shift
done
[ $# -gt 0 ] || complain "no program to run; try --help"

here=$(dirname "$(readlink -f "$0")")
case $libdir in /*) ;; *) libdir=$here/$libdir ;; esac
[ ! -f "$here/libtgc-preload.so" ] || libdir=$here
library=$libdir/libtgc-preload.so
[ -f "$library" ] || complain "cannot find $library"
case $libdir in
  *:*) complain "the loader cannot use $libdir, as it has a colon in it" ;;
  *" "*)
    export LD_LIBRARY_PATH="$libdir${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
    library=libtgc-preload.so
    ;;
esac
export LD_PRELOAD="$library${LD_PRELOAD:+:$LD_PRELOAD}"
exec "$@"
