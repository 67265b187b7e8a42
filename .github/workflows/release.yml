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
          - { os: ubuntu-22.04, target: x86_64-linux }
          - { os: ubuntu-22.04-arm, target: aarch64-linux }
          - { os: macos-latest, target: aarch64-macos }
    runs-on: ${{ matrix.os }}
    env:
      NAME: placegraph-${{ github.ref_name }}-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup toolchain install stable --profile minimal
      - run: cargo +stable build --locked --release
      - name: Try it
        run: |
          target/release/placegraph load samples --store "$RUNNER_TEMP/store"
          target/release/placegraph query 'ASK { ?place geo:asWKT ?wkt }' --store "$RUNNER_TEMP/store" | grep true
      - name: Pack it
        run: |
          mkdir -p "$NAME/completions"
          cp -R target/release/placegraph README.md LICENSE-* docs samples "$NAME"
          "$NAME/placegraph" man -o "$NAME/man1"
          for shell in bash zsh fish; do
            "$NAME/placegraph" completions "$shell" > "$NAME/completions/placegraph.$shell"
          done
          tar -czf "$NAME.tar.gz" "$NAME"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: "*.tar.gz"

  release:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum -- *.tar.gz > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes -- *.tar.gz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
