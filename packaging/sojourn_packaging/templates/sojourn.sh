#!/bin/sh
exec "$(dirname "$(readlink -f "$0")")/runtime/python" -B -m sojourn_app "$@"
