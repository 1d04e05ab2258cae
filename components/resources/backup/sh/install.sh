# The host's backup step: the program, its settings and its schedule.
source ../../../host/packages.sh
source ./common.sh

CRON_FILE=/etc/cron.d/galerakit-backup

rclone_configuration() {
  printf '[storage]\n%s\n' "$OFFSITE_STORAGE"
  [[ -z ${S3_SECRET-} ]] || printf 'secret_access_key = %s\n' "$S3_SECRET"
  [[ -z ${SFTP_KEY-} ]] || printf 'key_file = %s\nknown_hosts_file = %s\n' "$CONFIG_DIR/offsite.key" "$CONFIG_DIR/offsite.known_hosts"
  printf '\n[offsite]\ntype = crypt\nremote = storage:%s\n' "$OFFSITE_PATH"
  printf 'password = %s\n' "$(rclone obscure - <<<"$OFFSITE_PASSWORD")"
}

remove_offsite() {
  rm -f "$RCLONE_CONFIG_FILE" "$CONFIG_DIR"/offsite.{key,known_hosts} "$RECORDS/offsite.json"
}

install_offsite() {
  local text
  need_packages rclone
  if [[ -n ${SFTP_KEY-} ]]; then
    put_file "$CONFIG_DIR/offsite.key" 600 "$SFTP_KEY"
    put_file "$CONFIG_DIR/offsite.known_hosts" 644 "$SFTP_KNOWN_HOST"
  fi
  text=$(rclone_configuration)
  put_file "$RCLONE_CONFIG_FILE" 600 "$text"
}

apply() {
  need_packages cron zstd jq
  if [[ -n ${OFFSITE_STORAGE-} ]]; then install_offsite; else remove_offsite; fi
  # The temporary servers' user has to reach their folders.
  chmod o+x "$BACKUP_DIR"
  install -d -m 711 "$WORK_DIR"
  label_path mysqld_db_t "$WORK_DIR"
  put_file "$PROGRAM_DIR/backup" 755 "$PROGRAM"
  put_file "$BACKUP_CONFIG" 644 "$SETTINGS"
  mkdir -p "$RECORDS"
  CHANGED=false
  put_file "$CRON_FILE" 644 "$CRONTAB"
  # Nothing is overdue until a whole interval has passed under this schedule.
  if $CHANGED || [[ ! -e $RECORDS/since ]]; then time_of "$EPOCHSECONDS" >"$RECORDS/since"; fi
  systemctl is-enabled --quiet "$OS_CRON_UNIT" || systemctl enable --quiet "$OS_CRON_UNIT"
  systemctl start "$OS_CRON_UNIT"
}

drift() {
  load_system
  systemctl is-active --quiet "$OS_CRON_UNIT" || echo "$OS_CRON_UNIT is not running, so no backup starts"
}

# The backups stay.
remove() {
  if [[ -e $BACKUP_CONFIG ]]; then
    load_settings
    rm -f "$METRICS_DIRECTORY/galerakit_backup.prom"
  fi
  rm -f "$CRON_FILE" "$BACKUP_CONFIG" "$PROGRAM_DIR/backup" "$RECORDS/since"
  remove_offsite
}
