# shellcheck shell=bash
# Sourced by run. Installs its tools on Debian, beside Go and Node.js, and puts them on the path.

export MAVEN_ARGS='--batch-mode --no-transfer-progress --threads 2'
tools=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$tools"' EXIT
PATH=$tools/bin:$tools/node_modules/.bin:$PATH:/usr/sbin:/sbin

# Nothing that runs here lives long enough for an optimising compiler to pay.
export MAVEN_OPTS='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' GOFLAGS="'-gcflags=all=-N -l'"

# These take minutes to compile, which they do whenever a core is idle.
for command in bojand/ghz/cmd/ghz@v0.121.0 fullstorydev/grpcurl/cmd/grpcurl@v1.9.4; do
  GOBIN=$tools/bin nice -n 19 go install "github.com/$command" || exit
done 2>"$tools/go.log" &
compiling=$!

await_go_tools() {
  wait $compiling || { cat "$tools/go.log" && return 1; }
}

missing=()
command -v javac >/dev/null || missing+=(openjdk-17-jdk-headless)
command -v shellcheck >/dev/null || missing+=(shellcheck)
command -v chromium >/dev/null || missing+=(chromium fonts-dejavu-core)
command -v ip >/dev/null || missing+=(iproute2)
{ command -v cc >/dev/null && [[ -f /usr/include/stdio.h ]]; } || missing+=(gcc libc6-dev)
[[ -x /bin/kill ]] || missing+=(procps)
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
[[ -d /usr/share/datasets/fashion-mnist ]] || missing+=(dataset-fashion-mnist)
[[ -f /usr/share/dict/web2 ]] || missing+=(miscfiles)
apt-get update -qq
if ((${#missing[@]})); then
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi

# Unpacked and not installed, since the package would start a service.
(cd "$tools" && apt-get download -qq prometheus 2>/dev/null && dpkg-deb --extract prometheus_*.deb prometheus)
export PROMETHEUS_BIN=$tools/prometheus/usr/bin

# For the lint of SymSpell's benchmark, whose crate needs a newer Rust than Debian's.
if ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
  micromamba create --quiet --yes --prefix "$tools/rust" --override-channels --channel conda-forge rust
  PATH=$tools/rust/bin:$PATH
fi

python3 -m venv "$tools"
pip install --quiet --disable-pip-version-check --no-compile ruff==0.17.8 mypy==2.5.0 \
  "$(grep ^numpy bench/workloads/requirements.txt)" -r formats/src/test/python/requirements.txt -r examples/python/requirements.txt
npm install --silent --prefix "$tools" @bufbuild/buf@1.76.0 prettier@3.10.3
