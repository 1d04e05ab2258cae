import { defineScript, defineStep } from "../../host/descriptor";
import { fact } from "../../host/facts";

export const backupStep = defineStep("backup/sh/install.sh", {
  values: {
    SETTINGS: String,
    CRONTAB: String,
    "OFFSITE_PATH?": String,
    "OFFSITE_STORAGE?": String,
    "SFTP_KNOWN_HOST?": String,
  },
  secrets: ["OFFSITE_PASSWORD", "S3_SECRET", "SFTP_KEY"],
  programs: { PROGRAM: "resources/backup/sh/program.sh" },
  removable: true,
});

/** Absent for a job that is not scheduled. */
const job = fact.section({ interval: fact.number, busy: fact.flag, record: fact.orNone(fact.text), stage: fact.text });

export const backupObserver = defineScript("resources/backup/sh/observe.sh", {
  observe: {
    timeoutSeconds: 60,
    prints: {
      /** None if backups are not set up. */
      since: fact.orNone(fact.text),
      backup: job,
      archive: job,
      offsite: job,
      drill: job,
      forks: fact.orNone(fact.text),
      latest: fact.orNone(fact.text),
    },
  },
  local_catalogue: { prints: "text" },
  offsite_catalogue: { prints: "text" },
  run_program: { values: { ARGUMENTS: Array } },
});
