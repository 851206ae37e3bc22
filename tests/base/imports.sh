#!/bin/bash
# imports.sh LIBRARY...: none of them may call a function that the C library rounds as it pleases.
# Those in constraint_manager/math/elementary.h take their place, in every C file that includes it or vector.h.
set -euo pipefail

inexact='a?(sin|cos|tan)h?|sincos|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|hypot|cbrt|erfc?|[lt]gamma'
imports=$(nm --undefined-only --print-file-name "$@")
grep -q ' U memcpy' <<<"$imports" # or else nm has not listed what this expects
! grep -E " U ($inexact)[fl]?(@.*)?$" <<<"$imports"
