# manifest.json, whose format docs/backups.md describes. Users keep these files for good: add keys, never change one.
# shellcheck disable=SC2153 # set by the caller
source ./job.sh

write_manifest() {
  local method=live
  ! uses_snapshot || method=snapshot
  stage "writing the manifest"
  (
    cd "$DRAFT"
    # The physical backup is about half of the bytes.
    sha256sum physical.mbstream.zst >"$WORK/physical-sum" &
    find . -type f ! -path ./physical.mbstream.zst -printf '%P\0' | xargs -0 sha256sum >"$WORK/other-sums"
    wait $!
    sort -k 2 "$WORK/physical-sum" "$WORK/other-sums" >"$WORK/sums"
    find . -type f -printf '%s %P\n' >"$WORK/sizes"
  )
  printf '%s\n' "$DATABASES" >"$WORK/databases"
  jq -n --arg id "$ID" --arg cluster "$CLUSTER_NAME" --arg host "$HOST_NAME" --arg role "$ROLE" --arg method "$method" \
    --arg gtid "$POSITION" --arg version "${VERSION%%-*}" --arg image "${IMAGE-}" --arg dumper "${DUMPER-}" \
    --arg started "$(time_of "$STARTED")" --arg consistent "$(time_of "$CONSISTENT")" --arg finished "$(time_of "$EPOCHSECONDS")" \
    --argjson dataBytes "$DATA_BYTES" --argjson completeness "$(completeness)" --slurpfile databases "$WORK/databases" \
    --rawfile sums "$WORK/sums" --rawfile sizes "$WORK/sizes" '
    def lines: split("\n")[] | select(. != "");
    ([$sizes | lines | capture("^(?<value>[0-9]+) (?<key>.*)$")] | from_entries) as $bytes
    | [$sums | lines | {path: .[66:], bytes: ($bytes[.[66:]] | tonumber), sha256: .[:64]}] as $files
    | def total($prefix): [$files[] | select(.path | startswith($prefix)).bytes] | add;
    {
      format: "galerakit-backup", version: 1, $id, $cluster, $host, $role, $method, $gtid,
      filtered: $completeness.filtered, skipped: $completeness.skipped, forks: ($completeness.forks // []),
      server: {$version, image: (if $image == "" then null else $image end)},
      times: {$started, $consistent, $finished},
      $dataBytes, $databases,
      physical: {tool: "mariadb-backup", path: "physical.mbstream.zst", bytes: total("physical.")},
      logical: (if $dumper == "" then null else {tool: $dumper, path: "logical", bytes: total("logical/")} end),
      $files
    }' >"$DRAFT/manifest.json"
  (cd "$DRAFT" && sha256sum manifest.json) | cat "$WORK/sums" - >"$DRAFT/SHA256SUMS"
}
