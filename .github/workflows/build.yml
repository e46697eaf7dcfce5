name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --component clippy,rustfmt && rustup default 1.95
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: cargo build --release --locked
      - run: target/release/seamscope check assets/demo.obj assets/demo-normal.png --fail-on warning
      - name: Pack the program
        run: |
          name="seamscope-${GITHUB_REF_NAME//\//-}-$RUNNER_OS-$RUNNER_ARCH"
          mkdir "$name" archives
          cp README.md LICENSE-* "$name"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/seamscope.exe "$name"
            7z a "archives/$name.zip" "$name"
          else
            cp target/release/seamscope "$name"
            tar czf "archives/$name.tar.gz" "$name"
          fi
      - name: Pack the Blender extension
        if: runner.os == 'Linux'
        run: cd blender/seamscope && zip ../../archives/seamscope-blender.zip ./*.py blender_manifest.toml
      - uses: actions/upload-artifact@v4
        with:
          name: seamscope-${{ runner.os }}
          path: archives/*

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
