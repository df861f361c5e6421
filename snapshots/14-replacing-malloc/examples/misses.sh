# Runs a command with a simulated cache of 256 KB. Prints its misses, in
# millions, and the three functions that are most to blame.
valgrind --tool=cachegrind --cache-sim=yes --cachegrind-out-file=profile \
  --I1=32768,8,64 --D1=32768,8,64 --LL=262144,8,64 "$@" >/dev/null 2>&1
awk '/^fn=/ { name = substr($0, 4) }
     /^[0-9]/ { misses[name] += $7 + $10; misses["in all"] += $7 + $10 }
     END { for (name in misses) print misses[name], name }' profile |
  sort -rn | head -4 | awk '{ $1 = sprintf("%.1f", $1 / 1e6); print }'
