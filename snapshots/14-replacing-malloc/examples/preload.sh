# Builds the library, and a Lisp that leaks.
cc -O2 -fPIC -shared -pthread -ftls-model=initial-exec preload.c \
  -o libtgc-preload.so
cc -O2 -g -Iexamples/leaky examples/lisp.c -o leaky
