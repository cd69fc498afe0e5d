name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The oldest Rust that dicta supports; see `rust-version` in Cargo.toml.
      - run: rustup toolchain install 1.95 --profile default && rustup override set 1.95
      - run: .ci/run
