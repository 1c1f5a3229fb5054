#!/usr/bin/env bash
# Makes the AOT cache of an extracted jar: starts the server against a throwaway issuer on loopback, sends it the
# usual requests and stops it. Needs the Java 25 that will use the cache, in JAVA_HOME or on the PATH.
set -euo pipefail

if (($# != 2)); then
  echo "usage: train.sh EXTRACTED_JAR CACHE" >&2
  exit 2
fi
jar=$(realpath -e "$1")
cache=$(realpath "$2")
options=$(dirname "$(realpath "$0")")/jvm.options
# An empty environment and folder keep real settings, and with them real issuers, out of the run.
java=(env -i "$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java")")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"

fail() {
  cat ./*.log >&2
  echo "train.sh: $1" >&2
  exit 1
}

# Prints the port that the process $1 announces in the log $2, by the pattern $3.
port_of() {
  for _ in {1..3000}; do
    if [[ $(<"$2") =~ $3 ]]; then
      echo "${BASH_REMATCH[1]}"
      return
    fi
    kill -0 "$1" 2>/dev/null || break
    sleep 0.1
  done
  fail "$2 shows no start"
}

# expect STATUS PATH [HEADER...]
expect() {
  local reply
  exec 3<>"/dev/tcp/127.0.0.1/$port"
  printf '%s\r\n' "GET $2 HTTP/1.1" "Host: localhost" "Connection: close" "${@:3}" "" >&3
  reply=$(timeout 60 cat <&3)
  [[ $reply == "HTTP/1.1 $1"* ]] || fail "expected $1 from $2, but got: $reply"
}

mkdir www
touch issuer.log server.log
"${java[@]}" -m jdk.httpserver -b 127.0.0.1 -p 0 -d "$work/www" >issuer.log 2>&1 &
origin=http://127.0.0.1:$(port_of $! issuer.log '127\.0\.0\.1:([0-9]+)/')
issuer=$origin/oauth2/default
"${java[@]}" -jar "$jar" keygen --alg RS256 --out keys >keygen.log 2>&1 || fail "keygen failed"
cp keys/jwks.json www
token=$("${java[@]}" -jar "$jar" sign --key keys/private.pem --iss "$issuer" --aud api://default --sub trainer \
  --scope orders:read --scope metrics:read)

jwt=--spring.security.oauth2.resourceserver.jwt
# Classes only. Method profiles from so short a run hold the compiler back, and cost more under load than they save.
"${java[@]}" "@$options" -XX:+UnlockDiagnosticVMOptions -XX:-AOTRecordTraining \
  -XX:AOTMode=record -XX:AOTConfiguration=recording -Djava.io.tmpdir="$work" -jar "$jar" \
  --server.address=127.0.0.1 --server.port=0 "$jwt.issuer-uri=$issuer" "$jwt.jwk-set-uri=$origin/jwks.json" \
  '--tokengate.routes[0].path=/orders/**' '--tokengate.routes[0].scopes=orders:read' >server.log 2>&1 &
server=$!
port=$(port_of $server server.log 'started on port ([0-9]+) .*Started Tokengate')

bearer="Authorization: Bearer $token"
forwarded=("X-Forwarded-Method: GET" "X-Forwarded-Uri: /orders/1" "X-Forwarded-Host: localhost")
for _ in {1..20}; do
  expect 200 /api/me "$bearer"
  expect 200 /auth/forward "$bearer" "${forwarded[@]}"
  expect 200 /actuator/health/readiness
done
expect 200 /actuator/health/liveness
expect 200 /actuator/prometheus "$bearer"
expect 200 /.well-known/oauth-protected-resource
expect 401 /api/me
expect 401 /auth/forward "${bearer%.*}.AAAA" "${forwarded[@]}"
expect 403 /api/issuers "$bearer"

kill $server
wait $server || (($? == 143)) || fail "the server did not stop cleanly"
"${java[@]}" "@$options" -XX:AOTMode=create -XX:AOTConfiguration=recording -XX:AOTCache="$cache" -jar "$jar" \
  >create.log 2>&1 || fail "the cache could not be made"
chmod a+r "$cache"
echo "Wrote $cache"
