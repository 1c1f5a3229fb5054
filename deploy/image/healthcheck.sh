#!/usr/bin/env bash
# Exits with 0 while the server is ready. Bash opens the connection itself, so the image needs no curl.
set -eu

address=${MANAGEMENT_SERVER_ADDRESS:-${SERVER_ADDRESS:-127.0.0.1}}
case $address in 0.0.0.0 | ::) address=127.0.0.1 ;; esac

exec 3<>"/dev/tcp/$address/${MANAGEMENT_SERVER_PORT:-${SERVER_PORT:-8080}}"
printf 'GET /actuator/health/readiness HTTP/1.0\r\n\r\n' >&3
read -r -t 4 _ status _ <&3 || exit 1
echo "readiness: $status"
[[ $status == 200 ]]
