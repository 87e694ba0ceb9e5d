# The README's two commands, on a machine that has only Python. This workflow has not been run yet.
name: README commands

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: python run.py
        run: python .github/first_run.py # runs it, and closes the window that would wait for ever
        timeout-minutes: 15
      - name: python run.py test
        if: ${{ !cancelled() }}
        run: python run.py test
