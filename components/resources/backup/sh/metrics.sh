# The jobs' records and the latest manifest, for the textfile collector of Prometheus's node exporter.
source ./common.sh

write_metrics() {
  local file files=() text
  for file in "$RECORDS"/{backup,archive,offsite,drill}.json "$BACKUP_DIR/latest/manifest.json"; do
    [[ ! -s $file ]] || files+=("$file")
  done
  ((${#files[@]} > 0)) || return 0
  text=$(jq -rn --arg cluster "$CLUSTER_NAME" '
    def gauge($name; $help; samples):
      "# HELP galerakit_backup_\($name) \($help)", "# TYPE galerakit_backup_\($name) gauge",
      (samples | "galerakit_backup_\($name){cluster=\($cluster | tojson)\(.[0])} \(.[1])");
    [inputs | . + {task: (input_filename | split("/") | last | rtrimstr(".json"))}] as $all
    | def jobs(value): $all[] | select(.outcome) | [",task=\"\(.task)\"", value];
      def latest: $all[] | select(.task == "manifest");
      gauge("failed"; "Whether the last run of the task failed."; jobs(if .outcome == "failed" then 1 else 0 end)),
      gauge("last_success_timestamp_seconds"; "When the task last ended without a failure.";
        jobs(if .lastGood then .lastGood | fromdate else 0 end)),
      gauge("latest_timestamp_seconds"; "The moment that the latest backup shows.";
        latest | ["", (.times.consistent | fromdate)]),
      gauge("latest_duration_seconds"; "How long the latest backup took.";
        latest | ["", (.times.finished | fromdate) - (.times.started | fromdate)]),
      gauge("latest_bytes"; "The size of the latest backup.";
        latest | [",form=\"physical\"", .physical.bytes], [",form=\"logical\"", .logical.bytes // 0])
  ' "${files[@]}") || return 0
  put_file "$METRICS_DIRECTORY/galerakit_backup.prom" 644 "$text"
}
