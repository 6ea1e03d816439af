# This GitLab CI pipeline fails when the router's results differ from the baseline.
# Copy this file to .gitlab-ci.yml in the router's repository.
# Set the CI/CD variable GRACECHECK_URL to gracecheck's git URL, and GRACECHECK_REF to the commit to use.
# The router runs as a process in the job's own container, so no container engine is needed.
# The runner for the shard jobs must be privileged.
stages: [package, shard, merge]

default:
  image: debian:12
  before_script:
    - apt-get update

variables:
  DEBIAN_FRONTEND: noninteractive
  PROFILE: frr # Or the path of your profile.
  BASELINE: ci/router.baseline.json

package:
  stage: package
  script:
    - apt-get install -y --no-install-recommends ca-certificates git
    - git clone "$GRACECHECK_URL" /tmp/gracecheck
    - git -C /tmp/gracecheck checkout "$GRACECHECK_REF"
    - xargs -a /tmp/gracecheck/packaging/build-packages.txt apt-get install -y --no-install-recommends
    - cmake -S /tmp/gracecheck -B /tmp/build -G Ninja -DBUILD_TESTING=OFF
    - cmake --build /tmp/build --target package
    - mv /tmp/build/gracecheck_*.deb .
  artifacts:
    paths: [gracecheck_*.deb]
    expire_in: 1 day

shard:
  stage: shard
  parallel: 4
  script:
    - apt-get install -y --no-install-recommends ./gracecheck_*.deb
    - apt-get install -y --no-install-recommends frr # Build or install your router here instead.
    # Exit status 1 (a case failed) or 3 (a case was inconclusive) does not fail this job. The merge job decides.
    - |
      status=0
      gracecheck run --dut "$PROFILE" --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --out "shards/$CI_NODE_INDEX" || status=$?
      case $status in 0 | 1 | 3) ;; *) exit "$status" ;; esac
  artifacts:
    when: always
    paths: [shards]
    expire_in: 1 day

merge:
  stage: merge
  # Run even if a shard job failed. `report` fails if a shard is missing.
  when: always
  script:
    - apt-get install -y --no-install-recommends ./gracecheck_*.deb
    - gracecheck report shards/* --out gracecheck-report --baseline "$BASELINE"
  artifacts:
    when: always
    paths: [gracecheck-report]
    reports:
      junit: gracecheck-report/junit.xml
