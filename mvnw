#!/bin/sh
# Runs the installed mvn if it is 3.8.7 or newer. Otherwise downloads, checks and
# caches the Maven that .mvn/wrapper/maven-wrapper.properties pins, and runs that.
set -eu

fail() {
  printf 'mvnw: %s\n' "$1" >&2
  exit 1
}

has() {
  command -v "$1" >/dev/null 2>&1
}

# Some builds colour the version line, so only its digits are taken.
if has mvn && mvn --version 2>/dev/null </dev/null |
  sed -n 's/.*Apache Maven \([0-9][0-9.]*\).*/\1/p' |
  awk -F. '{ version = $1 * 1000000 + $2 * 1000 + $3 } END { exit (version < 3008007) }'; then
  exec mvn "$@"
fi

properties=$(dirname "$0")/.mvn/wrapper/maven-wrapper.properties
[ -r "$properties" ] || fail "cannot read $properties"

# Drops spaces, Windows line ends and the backslash of "https\://".
property() {
  tr -d ' \t\r\134' <"$properties" | sed -n "s/^$1=//p"
}

url=$(property distributionUrl)
checksum=$(property distributionSha256Sum | tr A-F a-f)
[ -n "$url" ] || fail "distributionUrl is missing from $properties"
[ -n "$checksum" ] || fail "distributionSha256Sum is missing from $properties"
cache=${MAVEN_USER_HOME:-$HOME/.m2}/wrapper/dists/$checksum

if [ ! -x "$cache/maven/bin/mvn" ]; then
  mkdir -p "$cache"
  work=$(mktemp -d "$cache/download.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  archive=$work/maven.tar.gz

  printf 'mvnw: downloading %s\n' "$url" >&2
  if has curl; then
    curl -fsSL --connect-timeout 30 -o "$archive" "$url"
  elif has wget; then
    wget -q -T 30 -O "$archive" "$url"
  else
    fail "install curl or wget, or Maven 3.8.7 or newer"
  fi || fail "could not download $url; try again, or install Maven 3.8.7 or newer"

  if has sha256sum; then
    actual=$(sha256sum <"$archive")
  elif has shasum; then
    actual=$(shasum -a 256 <"$archive")
  else
    fail "install sha256sum or shasum to check the download"
  fi
  [ "${actual%% *}" = "$checksum" ] || fail "the download's SHA-256 is ${actual%% *}, not the pinned $checksum"

  mkdir "$work/maven"
  tar -xzf "$archive" -C "$work/maven" --strip-components=1
  # One rename, so that no run sees half a Maven. Losing it to a parallel run is fine.
  mv "$work/maven" "$cache/" 2>/dev/null || :
  [ -x "$cache/maven/bin/mvn" ] || fail "no bin/mvn in $cache/maven; delete that folder and try again"
  rm -rf "$work"
fi

exec "$cache/maven/bin/mvn" "$@"
