# Test every change, and publish the default branch to GitHub Pages and for Colab.
# In the repository's settings, set Pages' source to "GitHub Actions".
# Publishing needs only a book that builds: it does not wait for the tests.
name: book

on:
  push:
  pull_request:
  workflow_dispatch:

permissions: {}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - id: cache
        uses: actions/cache@v5
        with:
          path: ${{ runner.temp }}/pyodide
          key: pyodide-${{ hashFiles('book/_ext/pyodide_release.py', '.ci/get-pyodide') }}
      - if: steps.cache.outputs.cache-hit != 'true'
        run: bash .ci/get-pyodide "$RUNNER_TEMP/pyodide"
      - run: bash .ci/run
        env:
          PYODIDE_DIR: ${{ runner.temp }}/pyodide

  build:
    if: github.event_name != 'pull_request' && github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 60
    concurrency: # or an older site could be published after a newer one
      group: build
      cancel-in-progress: true
    permissions:
      contents: read
      pages: read
    outputs:
      address: ${{ steps.pages.outputs.address }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - id: pages
        run: bash .ci/pages-address >> "$GITHUB_OUTPUT"
        env:
          GH_TOKEN: ${{ github.token }}
      - run: make book
        env:
          BOOK_SITE_URL: ${{ steps.pages.outputs.address }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/html/notebooks
          if-no-files-found: error
          retention-days: 1

  publish:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 20
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - name: Say how to turn Pages on
        if: needs.build.outputs.address == ''
        run: |
          echo "The book is built, but GitHub Pages is not set up to take it." \
            "At $GITHUB_SERVER_URL/$GITHUB_REPOSITORY/settings/pages set Source to" \
            "'GitHub Actions'. Then choose 'Re-run all jobs' on this run's page." |
            tee -a "$GITHUB_STEP_SUMMARY" | sed 's/^/::error title=Turn on GitHub Pages::/'
          exit 1
      - id: deploy
        uses: actions/deploy-pages@v5

  colab:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    concurrency: colab
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: true # for the push
          sparse-checkout: .ci
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
          path: ${{ runner.temp }}/notebooks
      - run: bash .ci/colab-branch "$RUNNER_TEMP/notebooks"
