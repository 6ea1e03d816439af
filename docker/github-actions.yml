# This GitHub Actions workflow fails when the router's results differ from the baseline.
# Copy this file to .github/workflows/gracecheck.yml in the router's repository.
# Set the repository variable GRACECHECK_URL to gracecheck's git URL, and GRACECHECK_REF to the commit to use.
name: gracecheck

on: [push, pull_request]

permissions:
  contents: read

env:
  DOCKERFILE: Dockerfile
  IMAGE: router # The profile must name this image, and must set the engine to podman.
  PROFILE: ci/router.json
  BASELINE: ci/router.baseline.json

jobs:
  package:
    runs-on: ubuntu-24.04
    steps:
      - name: Build gracecheck
        env:
          URL: ${{ vars.GRACECHECK_URL }}
          REF: ${{ vars.GRACECHECK_REF }}
        run: |
          git clone "$URL" gracecheck
          git -C gracecheck checkout "$REF"
          sudo apt-get update
          sudo xargs -a gracecheck/packaging/build-packages.txt apt-get install -y --no-install-recommends
          cmake -S gracecheck -B gracecheck/build -G Ninja -DBUILD_TESTING=OFF
          cmake --build gracecheck/build --target package
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: gracecheck/build/gracecheck_*.deb
          if-no-files-found: error

  shard:
    needs: package
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: package
      - name: Install gracecheck, and build the router's image
        run: |
          sudo apt-get update
          sudo apt-get install -y ./gracecheck_*.deb podman
          sudo podman build -t "$IMAGE" -f "$DOCKERFILE" .
      - name: Run the cases
        env:
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
        # Exit status 1 (a case failed) or 3 (a case was inconclusive) does not fail this job. The merge job decides.
        run: |
          status=0
          sudo gracecheck run --dut "$PROFILE" --shard "$SHARD/$SHARDS" --out shard || status=$?
          case $status in 0 | 1 | 3) ;; *) exit "$status" ;; esac
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shard
          overwrite: true
          retention-days: 1

  merge:
    needs: [package, shard]
    # Run even if a shard job failed, because a skipped job counts as a success. `report` fails if a shard is missing.
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: package
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - name: Compare with the baseline
        run: |
          sudo apt-get update
          sudo apt-get install -y ./gracecheck_*.deb
          gracecheck report shards/* --out gracecheck-report --baseline "$BASELINE"
      - if: ${{ !cancelled() && hashFiles('gracecheck-report/summary.md') != '' }}
        run: cat gracecheck-report/summary.md >>"$GITHUB_STEP_SUMMARY"
      # The artifact contains index.html, junit.xml and every capture.
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: gracecheck-report
          path: gracecheck-report
          overwrite: true
