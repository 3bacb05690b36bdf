#!/bin/sh
# Makes sure that the browser tests have a Chromium. $1 is the folder that holds `playwright`.
set -eu

[ -n "${STEERMAP_CHROMIUM:-}" ] && exit 0
for name in chromium chromium-browser google-chrome; do
    command -v "$name" >/dev/null && exit 0
done

# Debian's own package brings its libraries with it. Ubuntu's is a snap, which cannot be installed this way.
if [ "$(id -u)" = 0 ] && grep -qs '^ID=debian' /etc/os-release; then
    apt-get update -qq && apt-get install -qq -y chromium
else
    "$1/playwright" install chromium
fi
