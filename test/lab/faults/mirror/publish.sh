#!/bin/bash
# Lays FOLDER/debs out as a signed mirror of MariaDB's repository, in FOLDER/mirror. With SUFFIX, it first makes
# mariadb-server a later release of itself.
set -euo pipefail
folder=$1 suffix=${2-}
export GNUPGHOME=$folder/gnupg
if [[ ! -d $GNUPGHOME ]]; then
  mkdir -m 700 "$GNUPGHOME"
  gpg --quiet --batch --passphrase '' --quick-generate-key lab ed25519 sign never
fi
if [[ -n $suffix ]]; then
  server=$(echo "$folder"/debs/mariadb-server_*.deb)
  dpkg-deb --raw-extract "$server" "$folder/server"
  sed -i "s/^Version: .*/&$suffix/" "$folder/server/DEBIAN/control"
  dpkg-deb -Zgzip -z1 --build "$folder/server" "$server" >/dev/null
fi

root=$folder/mirror/repo/11.8/debian index=main/binary-amd64/Packages
mkdir -p "$root/pool" "$root/dists/bookworm/${index%/*}"
gpg --armor --export >"$folder/mirror/key.asc"
cd "$root"
for download in "$folder"/debs/*.deb; do
  file=pool/$(basename "${download//%/_}")
  cp "$download" "$file"
  dpkg-deb --field "$file"
  printf 'Filename: %s\nSize: %s\nSHA256: %s\n\n' "$file" "$(stat -c %s "$file")" "$(sha256sum <"$file" | cut -c -64)"
done >"dists/bookworm/$index"
# The new packages bring Debian 13's base-files along, after which the node calls itself trixie.
rm -rf dists/trixie
cp -r dists/bookworm dists/trixie
for codename in bookworm trixie; do
  file=dists/$codename/$index
  printf 'Codename: %s\nComponents: main\nArchitectures: amd64\nDate: %s\nSHA256:\n %s %s %s\n' "$codename" "$(date -Ru)" \
    "$(sha256sum <"$file" | cut -c -64)" "$(stat -c %s "$file")" "$index" | gpg --clearsign >"dists/$codename/InRelease"
done
gpgconf --kill gpg-agent
