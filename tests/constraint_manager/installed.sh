#!/bin/bash
# Builds the constraint manager alone, installs it, and runs its example against the installed copy.
set -euo pipefail
source=$(cd "$(dirname "$0")/../../constraint_manager" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

expect_example_works() {
  "$1" >output
  grep -q 'mated with the hand at z = 21' output
  grep -Eq 'the peg is at x = -?0.000, z = -?0.000' output
  grep -q 'broken with the hand' output
}

cp -r "$source" alone
for shared in OFF ON; do
  cmake -S alone -B build -G Ninja -DBUILD_SHARED_LIBS=$shared -DCMAKE_INSTALL_LIBDIR=lib >/dev/null
  cmake --build build >/dev/null
  cmake --install build --prefix "$work/$shared" >/dev/null

  cmake -S alone/example -B "example-$shared" -G Ninja -DCMAKE_PREFIX_PATH="$work/$shared" >/dev/null
  cmake --build "example-$shared" >/dev/null
  expect_example_works "example-$shared/peg"

  read -ra flags < <(PKG_CONFIG_PATH="$shared/lib/pkgconfig" pkg-config --cflags --libs fitter_cm)
  cc -std=c11 -pedantic -Wall -Werror alone/example/peg.c "${flags[@]}" -o peg
  LD_LIBRARY_PATH="$shared/lib" expect_example_works ./peg
done

c++ -fsyntax-only -x c++ ON/include/fitter_cm.h
test "$(wc -l <alone/example/peg.c)" -lt 100

# The shared library exports just what the header declares, and needs only libc and libm.
diff <(nm -D --defined-only ON/lib/libfitter_cm.so | awk '{print $3}' | sort) \
  <(grep '^CM_API' ON/include/fitter_cm.h | grep -o 'cm_[a-z_]*(' | tr -d '(' | sort)
diff <(objdump -p ON/lib/libfitter_cm.so | awk '/NEEDED/ {print $2}' | sort) <(printf 'libc.so.6\nlibm.so.6\n')

# The static one has no name without the prefix, and no variable that two managers could share.
test -z "$(nm -g --defined-only OFF/lib/libfitter_cm.a | awk 'NF == 3 && $3 !~ /^cm_/')"
test -z "$(nm OFF/lib/libfitter_cm.a | awk '$2 ~ /^[bBdDC]$/')"
