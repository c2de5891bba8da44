# Builds the release files on each system, and keeps them with the run. It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux, so that the command runs on the most.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable --no-self-update
      - run: python release/build.py
      - name: Deblur the sample with what was built
        run: |
          python -m pip install target/dist/*.whl
          gpudeblur assets/shaken.jpg -o target/sharp.jpg
          python -c "import gpudeblur; assert gpudeblur.check('assets/shaken.jpg').mendable"
      - uses: actions/upload-artifact@v4
        with:
          name: gpudeblur-${{ matrix.os }}
          path: target/dist/
