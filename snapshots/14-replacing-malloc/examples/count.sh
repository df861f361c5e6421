# Runs a command, and prints how many instructions it took, to two figures.
valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=/dev/null \
  "$@" 2>&1 | tr -d , |
  awk '/I +refs/ { n = sprintf("%.2g", $NF / 1e6) }
       END { print n + 0, "million instructions" }'
