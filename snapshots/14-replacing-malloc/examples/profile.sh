# Builds and runs the demo. Prints millions of instructions, to two figures, for
# the whole collector and for its three busiest functions.
cc -O2 -I. examples/lisp.c tgc.c -o lisp
# For the same count every time: no environment on the stack, and a heap too
# high for stray integers to point into.
env -i valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=profile \
  --aspace-minaddr=0x200000000 ./lisp < examples/demo11.lisp >/dev/null 2>&1
awk '/^fn=/ { name = substr($0, 4); sub(/\..*/, "", name) }
     /^[0-9]/ && name ~ /^tgc_/ { n[name] += $2; n["in all"] += $2 }
     END { for (name in n) print n[name], name }' profile |
  sort -rn | head -4 | awk '{ $1 = sprintf("%.2g", $1 / 1e6) + 0; print }'
