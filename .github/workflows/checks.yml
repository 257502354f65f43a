name: checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      # The runner has no card, and little disk for CUDA's libraries.
      PIP_EXTRA_INDEX_URL: https://download.pytorch.org/whl/cpu
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: .ci/run

  # The README's first command, and then what a user does next.
  smoke:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      PYTHON: python
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - if: runner.os == 'Windows'
        run: scripts\train.cmd budget=smoke
      - if: runner.os != 'Windows'
        run: scripts/train budget=smoke
      - run: .venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/xtreme table
      - run: .venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/xtreme example
      - run: .venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/xtreme predict checkpoint=pretrained data.target=flow.csv data.rain=rain.csv threshold=80
      - run: .venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/xtreme frequency peaks.csv
