# Uses an installed pensionmark as a new user would, in an empty folder. Its one argument is the environment's bin/.
set -eu
PATH="$(cd "$1" && pwd):$PATH"
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
cd "$folder"
unset PENSIONMARK_HOME PYTHONPATH DAGSTER_HOME

says() {
  expected="$1"
  shift
  if ! "$@" >said 2>&1 || ! grep -q -- "$expected" said; then
    cat said
    echo "FAILED: $* should succeed and say: $expected"
    exit 1
  fi
}

says Usage pensionmark --help
says Usage pensionmark restate --help
says "pensionmark [0-9]" pensionmark --version
says "built-in sample" pensionmark run
says "Texas" pensionmark value Texas --shift 1%
says "209961000000" pensionmark sql "FROM market_values" --format csv
says "own-plan.toml" pensionmark example own-plan
says "COLA" pensionmark reform --scenario own-plan.toml --cola-cut 1%
says "fans.png" pensionmark project costrell_mcgee --chart fans.png
says "site" pensionmark publish site
says "TX" python -c "import pensionmark; print(pensionmark.open().value('Texas'))"
echo "The installed wheel works."
