name: ci

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      target:
        description: A target to build from recorded data, with source=fdsn
        default: aleutian_report

permissions:
  contents: read

jobs:
  checks:
    if: github.event_name != 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The tests run the last release, which they take from git.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: synthetic-figures-and-reports
          include-hidden-files: true
          path: |
            results/.ci/results/*/*/figures
            results/.ci/results/*/*/report.html
            results/.ci/results/*/*/*.csv

  recorded:
    if: github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache/restore@v4
        with:
          path: cache
          key: downloads-${{ github.run_id }}
          restore-keys: downloads-
      - run: ./run snakemake --cores all --config source=fdsn -- "$TARGET"
        timeout-minutes: 330
        env:
          TARGET: ${{ inputs.target }}
      # Saved after a failure too, so that the next run resumes.
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: cache
          key: downloads-${{ github.run_id }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: recorded-figures-and-reports
          path: |
            results/*/fdsn/figures
            results/*/fdsn/logs
            results/*/fdsn/report.html
            results/*/fdsn/*.csv
