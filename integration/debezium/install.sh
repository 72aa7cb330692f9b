#!/usr/bin/env bash
# Fetches Kafka Connect, Debezium and Apicurio Registry for the tests that follow a database. Needs a JDK and Maven.
set -euo pipefail
cd "$(dirname "$0")"

debezium=io.debezium:debezium-connector-postgres:3.7.1.Final:tar.gz:plugin
apicurio=io.apicurio:apicurio-registry-app:2.3.1.Final:tar.gz:all

tools="${XDG_CACHE_HOME:-$HOME/.cache}/slidematch/debezium"
version=$(cat install.sh ./*.pom.xml | cksum)
[ "$(cat "$tools/installed" 2>/dev/null)" != "$version" ] || exit 0

dependency() {
  mvn --batch-mode --quiet --strict-checksums "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:$1" "${@:2}"
}

unpack() {
  dependency copy -Dartifact="$1" -DoutputDirectory="$2"
  tar -xzf "$2"/*.tar.gz -C "$2"
  rm "$2"/*.tar.gz
}

rm -rf "$tools"
dependency copy-dependencies --file worker.pom.xml -DincludeScope=runtime -DoutputDirectory="$tools/worker"
dependency copy-dependencies --file converter.pom.xml -DincludeScope=runtime -DoutputDirectory="$tools/plugins/apicurio"
unpack "$debezium" "$tools/plugins"
unpack "$apicurio" "$tools/registry"

# The converter does not announce itself, and a worker that must scan for it starts far more slowly.
services="$tools/manifest/META-INF/services"
mkdir -p "$services"
echo io.apicurio.registry.utils.converter.AvroConverter >"$services/org.apache.kafka.connect.storage.Converter"
jar --create --file "$tools/plugins/apicurio/manifest.jar" -C "$tools/manifest" .

echo "$version" >"$tools/installed"
