name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # Zig links against glibc 2.17, so that the result runs on systems older than the runner.
          - os: ubuntu-24.04
            target: x86_64-linux
            flags: --zig --compatibility manylinux_2_17
            build: cargo-zigbuild zigbuild --target x86_64-unknown-linux-gnu.2.17
          - os: ubuntu-24.04-arm
            target: aarch64-linux
            flags: --zig --compatibility manylinux_2_17
            build: cargo-zigbuild zigbuild --target aarch64-unknown-linux-gnu.2.17
          - { os: macos-26, target: aarch64-macos, flags: "", build: cargo build --target host-tuple }
          - { os: macos-26-intel, target: x86_64-macos, flags: "", build: cargo build --target host-tuple }
          - { os: windows-2025, target: x86_64-windows, flags: "", build: cargo build --target host-tuple }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      NAME: placegraph-${{ github.ref_name }}-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - run: python -m pip install 'maturin[zig]' cargo-zigbuild
      - run: maturin build --release --out dist ${{ matrix.flags }}
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          placegraph load samples --store "$RUNNER_TEMP/store"
          placegraph query 'ASK { ?place geo:asWKT ?wkt }' --store "$RUNNER_TEMP/store" | grep true
          python -c 'import placegraph; assert placegraph.Graph("samples").find(near="Lisbon")'
          placegraph licences | grep GeoNames
          python -m zipfile -l dist/*.whl | grep licenses/NOTICE
      - name: Pack the command by itself
        run: |
          mkdir -p "$NAME/completions"
          ${{ matrix.build }} --release --locked --bin placegraph
          find target/*/release -maxdepth 1 \( -name placegraph -o -name placegraph.exe \) -exec install {} "$NAME" \;
          cp -R README.md LICENSE-* NOTICE docs samples tutorial "$NAME"
          "$NAME/placegraph" man -o "$NAME/man1"
          for shell in bash zsh fish powershell; do
            "$NAME/placegraph" completions "$shell" > "$NAME/completions/placegraph.$shell"
          done
          if [[ $RUNNER_OS == Windows ]]; then
            python -m zipfile -c "dist/$NAME.zip" "$NAME"
          else
            tar -czf "dist/$NAME.tar.gz" "$NAME"
          fi
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.target }}
          path: dist/*

  release:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          merge-multiple: true
      - run: sha256sum -- placegraph-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes -- placegraph-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
