# Copy this to .github/workflows/tick2flux.yml. It expects scripts in tick/, tasks in flux/,
# and tick2flux among the devDependencies of the repository's package.json.
name: tick2flux

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - name: Check that the tasks are fresh, and do what their scripts do
        run: npx --no tick2flux check tick --out flux --verify --format github
      - name: Summarise the estate
        if: always()
        run: npx --no tick2flux audit tick --fail-on never --format markdown >> "$GITHUB_STEP_SUMMARY"
